%% Spells terms, and says why a function failed.
-module(supsim_words).
-export([show/1, text/1, label/2, distinct/3, call/1, failure/3, place/1, listed/1, cores/1, doubt/1]).
-export_type([taken/0]).

%% The term that each text stands for.
-type taken() :: #{binary() => term()}.

%% A term on one line, in the language that was asked for. An atom has no quotes, colon or "Elixir.".
-spec show(term()) -> unicode:chardata().
show(Atom) when is_atom(Atom) ->
    stable(case atom_to_list(Atom) of "Elixir." ++ Alias -> Alias; Plain -> Plain end);
show(Term) ->
    stable(case get(language) of
        "elixir" -> apply('Elixir.Kernel', inspect, [Term, [{limit, 20}, {structs, false}]]);
        _ -> io_lib:format("~0tP", [Term, 20])
    end).

%% An id or a name: a string without its quotes, and any other term as it is shown.
-spec text(term()) -> binary().
text(Term) ->
    IsText = (is_binary(Term) andalso is_list(unicode:characters_to_list(Term)) andalso io_lib:printable_unicode_list(unicode:characters_to_list(Term)))
        orelse io_lib:printable_latin1_list(Term),
    unicode:characters_to_binary(case IsText andalso not string:is_empty(Term) of
        true -> stable(Term);
        false when Term =:= '' -> "''";
        false -> show(Term)
    end).

%% A child's part of a path, given those of its earlier siblings.
-spec label(term(), taken()) -> {binary(), taken()}.
label(Id, Taken) -> distinct(binary:replace(text(Id), <<"/">>, <<"_">>, [global]), Id, Taken).

%% Gives different terms different texts, though they read alike, as the atom db and the string "db" do.
-spec distinct(binary(), term(), taken()) -> {binary(), taken()}.
distinct(Plain, Term, Taken) ->
    Try = fun Try(Text, Next) ->
        case Taken of
            #{Text := Other} when Other =/= Term -> Try(<<Plain/binary, $-, (integer_to_binary(Next))/binary>>, Next + 1);
            _ -> {Text, Taken#{Text => Term}}
        end
    end,
    Try(Plain, 2).

%% A reference, pid, port or fun is printed with numbers that differ from run to run, so only its kind is kept.
%% This is done on the text, as an id may be a string into which one was printed.
-spec stable(unicode:chardata()) -> unicode:chardata().
stable(Text) ->
    Kinds = [{"#Ref(erence)?<[\\d.]+>", "ref"}, {"#Port<[\\d.]+>", "port"}, {"#Fun(ction)?<[^>]*>", "fun"}, {"(#PID)?<\\d+\\.\\d+\\.\\d+>", "pid"}],
    Replace = fun({Pattern, Kind}, T) -> re:replace(T, Pattern, Kind, [global, unicode, {return, binary}]) end,
    case string:find(Text, "<") of
        nomatch -> string:slice(Text, 0, 200);
        _ -> string:slice(lists:foldl(Replace, Text, Kinds), 0, 200)
    end.

-spec call(mfa()) -> unicode:chardata().
call({Module, Function, Arity}) ->
    Separator = case atom_to_list(Module) of "Elixir." ++ _ -> "."; _ -> ":" end,
    [show(Module), Separator, atom_to_list(Function), "/", integer_to_list(Arity)].

%% Goes on from the name of a function of the Module that did not return.
-spec failure(module(), supsim_sandbox:ending(), [supsim_sandbox:event()]) -> unicode:chardata().
failure(Module, {raised, _, Why, Stack}, Events) ->
    NoTable = [Table || Why =:= badarg, [{ets, Function, [Table | _], _} | _] <- [Stack], Function =/= new, is_atom(Table), ets:info(Table) =:= undefined],
    case {Why, Stack, NoTable} of
        {undef, [{M, F, Arguments, _} | _], _} when is_list(Arguments) ->
            [" fails, as ", call({M, F, length(Arguments)}), " is not on the code path; add it to ERL_LIBS or ERL_FLAGS"];
        {{noproc, {_, _, [Server | _]}}, _, _} -> [" calls the process ", show(Server), absent(Server, Module, Events)];
        {badarg, [{erlang, send, [Server | _], _} | _], _} -> [" sends to the process ", show(Server), absent(Server, Module, Events)];
        {noproc, _, _} -> [" calls a process", absent([], Module, Events)];
        {_, _, [Table]} -> [" uses the ETS table ", show(Table), absent(Table, Module, Events)];
        {{not_started_by_import, _}, _, _} -> " waits for a process that it has started, and import starts none";
        {#{'__exception__' := true}, _, _} -> [" fails: ", string:slice(apply('Elixir.Exception', message, [Why]), 0, 300), place(Stack)];
        _ -> [" fails with ", show(Why), place(Stack)]
    end;
failure(_, _, Events) ->
    [" did not return in 10 seconds", [": it may wait for a process that it has started, and import starts none" || lists:keymember(starts, 1, Events)]].

-spec place(list()) -> unicode:chardata().
place(Stack) ->
    Places = [[" (", filename:basename(File), ":", integer_to_list(Line), ")"]
              || {_, _, _, Info} <- Stack, {file, File} <- Info, {line, Line} <- Info, File =/= "nofile", not lists:prefix("supsim_", filename:basename(File))],
    lists:sublist(Places, 1).

%% Names the application that registers the missing thing, or else those that would run by then.
-spec absent(term(), module(), [supsim_sandbox:event()]) -> unicode:chardata().
absent(Name, Module, Events) ->
    Key = fun(Application, Which) -> case application:get_key(Application, Which) of {ok, Value} -> Value; undefined -> [] end end,
    Loaded = [A || {A, _, _} <- application:loaded_applications()],
    Starting = [A || A <- Loaded, {Callback, _} <- [Key(A, mod)], Callback =:= Module],
    Owners = [A || A <- Loaded, lists:member(Module, Key(A, modules))],
    Needed = [A || {needs, A} <- Events] ++ (Owners -- Starting) ++ lists:flatmap(fun(A) -> Key(A, applications) end, Starting ++ Owners),
    Likely = case [A || A <- Loaded, lists:member(Name, Key(A, registered))] of
        [] -> [A || A <- lists:usort(Needed) -- [kernel, elixir, logger], Key(A, mod) =/= []];
        Registrars -> Registrars
    end,
    [", which is not there, as import starts no worker and no application",
     [["; it may belong to ", lists:join(" or ", lists:map(fun show/1, Likely))] || Likely =/= []]].

-spec listed([unicode:chardata()]) -> unicode:chardata().
listed(Texts) -> lists:join(", ", lists:sublist(Texts, 3) ++ ["..." || length(Texts) > 3]).

-spec cores(unicode:chardata()) -> unicode:chardata().
cores(Who) ->
    [Who, " counts this machine's cores (", integer_to_list(erlang:system_info(schedulers_online)), "), so the number of partitions or children may differ on another"].

%% Why a fact leaves open whether a worker holds a name, if it does.
-spec doubt(supsim_analysis:fact()) -> [unicode:chardata()].
doubt({takes, _, {Behaviour, start_link, _}}) -> [["it may start a ", show(Behaviour), " under a name"]];
doubt({takes, _, MFA}) -> [["it may call ", call(MFA)]];
doubt({missing, MFA}) -> [[call(MFA), " is not on the code path"]];
doubt({unknown_call, Module}) -> [[show(Module), " calls a function that is only known at run time"]];
doubt({fails, MFA}) -> [[call(MFA), " seems to fail here"]];
doubt({no_start, MFA}) -> [["what ", call(MFA), " starts is not known"]];
doubt(too_long) -> ["its start is too long to follow"];
doubt(_) -> [].
