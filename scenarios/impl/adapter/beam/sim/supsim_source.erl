%% Finds the abstract code of a loaded module: in its .beam file, or else by reading its source.
-module(supsim_source).
-export([forms/1]).

-type found() :: {ok, [erl_parse:abstract_form()]} | {error, Why :: unicode:chardata()}.

%% The adapter's own modules have no file, so their code is kept as they are compiled.
-spec forms(module()) -> found().
forms(Module) ->
    case abstract_code(persistent_term:get({supsim_beam, Module}, code:which(Module))) of
        none -> from_source(Module);
        Found -> Found
    end.

-spec abstract_code(binary() | file:filename() | atom()) -> found() | none.
abstract_code(Beam) ->
    case catch beam_lib:chunks(Beam, [abstract_code]) of
        {ok, {_, [{abstract_code, {raw_abstract_v1, Forms}}]}} -> {ok, Forms};
        _ -> none
    end.

-spec from_source(module()) -> found().
from_source(Module) ->
    Dir = filename:dirname(code:which(Module)),
    Name = atom_to_list(Module) ++ ".erl",
    case lists:filter(fun filelib:is_regular/1, [filename:join(Dir, Name), filename:join([Dir, "..", "src", Name])]) of
        [] -> {error, [Name, " is neither in ", Dir, " nor in ../src from there"]};
        [File | _] ->
            case compile:file(File, [binary, debug_info, return_errors | options(Module, filename:dirname(File))]) of
                {ok, _, Beam} -> abstract_code(Beam);
                {error, [{Place, [{At, Reporter, Error} | _]} | _], _} ->
                    {error, io_lib:format("its source does not compile (~ts:~0p: ~ts)", [Place, At, Reporter:format_error(Error)])}
            end
    end.

%% Those that the module was compiled with, and the usual places of headers, as the recorded ones may have moved.
-spec options(module(), file:filename()) -> [compile:option()].
options(Module, Dir) ->
    Recorded = proplists:get_value(options, Module:module_info(compile), []),
    Headers = [filename:join([Dir, "..", "include"]) | [filename:join(code:lib_dir(App), "include") || App <- [kernel, stdlib]]],
    [Option || Option <- Recorded, Option =:= export_all orelse is_tuple(Option) andalso lists:member(element(1, Option), [i, d, parse_transform])]
        ++ [{i, Place} || Place <- Headers].
