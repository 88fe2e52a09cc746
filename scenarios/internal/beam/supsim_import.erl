%% Reads a request from a folder, finds the application, and writes there the answer or why there is none.
-module(supsim_import).
-export([main/1]).
-export_type([request/0, root/0]).
-import(supsim_words, [show/1]).

-type request() :: [{string(), string()}].
%% How the root is started: as a supervisor's callback module, by an application's start, or by a module's start_link.
-type root() :: callback | {application | registered, {module(), term()}} | start_link.

-spec main(file:filename()) -> no_return().
main(Folder) ->
    supsim_guard:start(Folder),
    {ok, Text} = file:read_file(filename:join(Folder, "request")),
    [Request | Steps] = [uri_string:dissect_query(Line) || Line <- string:lexemes(binary_to_list(Text), "\n")],
    Lines = try answer(Request, Steps)
            catch throw:{refuse, Why} -> supsim_answer:line([{error, Why}]);
                  throw:{missing, Why} -> supsim_answer:line([{error, Why}, {missing, "true"}])
            end,
    ok = file:write_file(filename:join(Folder, "answer"), Lines, [raw]),
    halt(0, [{flush, false}]).

-spec answer(request(), [request()]) -> iolist().
answer(Request, Steps) ->
    Language = proplists:get_value("language", Request),
    Name = proplists:get_value("module", Request),
    put(language, Language),
    load_applications(),
    [configure(File) || {"config", File} <- Request],
    Arguments = [term(Language, Text) || {"argument", Text} <- Request],
    Module = case {Language, Name} of
        {"elixir", ":" ++ Plain} -> list_to_atom(Plain);
        {"elixir", "Elixir." ++ _} -> list_to_atom(Name);
        {"elixir", _} -> list_to_atom("Elixir." ++ Name);
        _ -> list_to_atom(Name)
    end,
    Root = find(Module),
    %% Elixir's launcher has started its logger, whose start would fail a second time.
    [application:stop(A) || {application, Start} <- [Root], {A, Own} <- with_tree(), Own =:= Start, A =/= kernel, A =/= elixir],
    case proplists:get_value("task", Request) of
        "read" -> supsim_answer:tree(as_root(Module, read(Root, Module, Arguments)));
        "boot" -> supsim_answer:tree(as_root(Module, supsim_running:tree(supsim_boot:boot(Root, Module, Arguments))));
        "play" -> supsim_live:play(supsim_boot:boot(Root, Module, Arguments), Steps)
    end.

%% Loading starts nothing. It gives each application the defaults of its environment.
-spec load_applications() -> list().
load_applications() ->
    [application:load(list_to_atom(filename:basename(File, ".app"))) || Dir <- code:get_path(), File <- filelib:wildcard("*.app", Dir)].

-spec with_tree() -> [{atom(), {module(), term()}}].
with_tree() -> [{A, Start} || {A, _, _} <- lists:sort(application:loaded_applications()), {ok, {_, _} = Start} <- [application:get_key(A, mod)]].

-spec configure(file:filename()) -> [ok].
configure(File) ->
    Config = try
        case filename:extension(File) of
            ".exs" ->
                {ok, _} = application:ensure_all_started(elixir),
                application:ensure_all_started(mix),
                Options = [{env, list_to_atom(os:getenv("MIX_ENV", "dev"))}, {target, list_to_atom(os:getenv("MIX_TARGET", "host"))}],
                Read = apply('Elixir.Config.Reader', 'read!', [unicode:characters_to_binary(File), Options]),
                %% As in Mix, runtime.exs adds to the keyword lists of config.exs.
                put(exs, apply('Elixir.Config.Reader', merge, [case get(exs) of undefined -> []; Earlier -> Earlier end, Read])),
                get(exs);
            _ ->
                case file:consult(File) of
                    {ok, [List]} when is_list(List) -> List;
                    {ok, _} -> throw("it must hold one list, as a sys.config does");
                    {error, Reason} -> throw(file:format_error(Reason))
                end
        end
    catch _:Why -> throw({refuse, ["--config ", File, ": ", explain(Why)]})
    end,
    [application:set_env(Application, Key, Value, [{persistent, true}]) || {Application, Env} <- Config, {Key, Value} <- Env].

-spec term(string(), string()) -> term().
term(Language, Text) ->
    try
        case Language of
            "elixir" -> element(1, apply('Elixir.Code', eval_string, [unicode:characters_to_binary(Text)]));
            _ ->
                {ok, Tokens, _} = erl_scan:string(string:trim(Text, trailing, ". ") ++ "."),
                {ok, Expressions} = erl_parse:parse_exprs(Tokens),
                element(2, erl_eval:exprs(Expressions, []))
        end
    catch _:Why -> throw({refuse, ["--arg ", Text, " is no term of ", string:titlecase(Language), ": ", explain(Why)]})
    end.

-spec explain(term()) -> unicode:chardata().
explain(#{'__exception__' := true} = Exception) -> apply('Elixir.Exception', message, [Exception]);
explain({badmatch, {error, {_, Module, Description}}}) -> Module:format_error(Description);
explain(Why) -> case io_lib:deep_char_list(Why) of true -> Why; false -> show(Why) end.

%% A name may be that of a supervisor's or an application's callback module, of an application, or one that an application registers.
-spec find(module()) -> root().
find(Module) ->
    Behaviours = supsim_tree:behaviours(Module),
    Name = show(Module),
    Fold = fun(Text) -> [C || C <- string:lowercase(Text), C =/= $_, C =/= $.] end,
    WithTree = with_tree(),
    Owners = [Start || {_, {Callback, _} = Start} <- WithTree, Callback =:= Module]
        ++ [{Module, []} || lists:member(application, Behaviours) orelse lists:member('Elixir.Application', Behaviours)]
        ++ [Start || {A, Start} <- WithTree, Fold(atom_to_list(A)) =:= Fold(Name)],
    Registrars = [Start || {A, Start} <- WithTree, {ok, Names} <- [application:get_key(A, registered)], lists:member(Module, Names)],
    Undeclared = Behaviours =:= [] andalso Owners =:= [] andalso erlang:function_exported(Module, init, 1),
    case {supsim_tree:is_supervisor(Module) orelse Undeclared, Owners, code:ensure_loaded(Module)} of
        {true, _, _} -> callback;
        {_, [Start | _], _} -> {application, Start};
        {_, _, {error, nofile}} when Registrars =/= [] -> {registered, hd(Registrars)};
        {_, _, {error, nofile}} -> throw({missing, ["the module ", Name, " is not on the code path"]});
        {_, _, {error, Why}} -> throw({refuse, ["the module ", Name, " cannot be loaded (", show(Why), "); compile it with this Erlang/OTP"]});
        {_, _, _} when Behaviours =:= [] -> start_link;
        _ -> no_supervisor(Module, [" (it is a ", show(hd(Behaviours)), ")"])
    end.

-spec no_supervisor(module(), unicode:chardata()) -> no_return().
no_supervisor(Module, What) ->
    Instead = [["; the tree of its application comes from ", show(Callback)]
               || {A, {Callback, _}} <- with_tree(), application:get_application(Module) =:= {ok, A}],
    throw({refuse, [show(Module), " is the callback module of no supervisor and no application", What, Instead]}).

-spec read(root(), module(), [term()]) -> supsim_tree:tree().
read(Root, Module, Arguments) ->
    supsim_sandbox:install(),
    Seen = case Root of
        callback -> callback(Module, Arguments);
        {application, Start} -> application(Start, Arguments);
        {registered, Start} -> registered(Module, application(Start, Arguments));
        start_link -> start_link(Module, Arguments)
    end,
    case Seen of
        {ok, #{on_start := ignore, notes := [Why | _]}} -> throw({refuse, [Why, ", so there is no tree; it may need --arg or --config"]});
        {ok, Tree} -> Tree;
        {error, _} when Root =:= start_link -> no_supervisor(Module, "");
        {error, Why} -> throw({refuse, [Why, "; --boot starts the application with its dependencies, and reads the tree that runs"]})
    end.

-spec callback(module(), [term()]) -> supsim_tree:seen().
callback(Module, [Argument]) ->
    supsim_tree:from_init(Module, Argument);
callback(Module, []) ->
    case supsim_tree:from_init(Module, []) of
        {ok, _} = Seen -> Seen;
        {error, Why} ->
            case start_link(Module, []) of
                {ok, Tree} -> {ok, maps:remove(name, Tree#{notes => ["init does not take [], so it has the argument that start_link gives it" | maps:get(notes, Tree, [])]})};
                _ -> {error, [Why, "; it was given [], and --arg gives it another argument"]}
            end
    end.

%% Only a supervisor's start_link, or that of a module with no behaviour, is tried.
-spec start_link(module(), [term()]) -> supsim_tree:seen().
start_link(Module, Given) ->
    case [Arguments || Arguments <- [Given, [[]]], erlang:function_exported(Module, start_link, length(Arguments))] of
        [Arguments | _] -> supsim_tree:from_start({Module, start_link, Arguments});
        [] -> {error, "it has no start_link"}
    end.

-spec application({module(), term()}, [term()]) -> supsim_tree:seen().
application({Callback, Default}, Given) -> supsim_tree:from_start({Callback, start, [normal, hd(Given ++ [Default])]}).

-spec registered(atom(), supsim_tree:seen()) -> supsim_tree:seen().
registered(Name, {ok, Tree}) ->
    Find = fun Find(#{name := Own} = T) when Own =:= Name -> [T];
               Find(T) -> lists:flatmap(Find, maps:get(children, T, []))
           end,
    case Find(Tree) of
        [Found | _] -> {ok, maps:without([restart, shutdown, significant], Found)};
        [] -> throw({refuse, [show(Name), " is no module, and no supervisor in the tree of the application that registers it"]})
    end;
registered(_, Error) ->
    Error.

%% The root is known by the name that it registers, or else its module.
-spec as_root(module(), supsim_tree:tree()) -> supsim_tree:tree().
as_root(Module, Tree) -> maps:remove(name, Tree#{id => maps:get(name, Tree, Module), label => "root", type => supervisor}).
