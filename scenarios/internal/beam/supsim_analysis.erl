%% Tells what a start function would do, by following its code and that of the processes it starts. None of it runs.
-module(supsim_analysis).
-export([start/3, is_supervisor_kind/1]).
-export_type([report/0, fact/0]).
-import(supsim_value, [unknown/0, tag/1, known/1]).

-type value() :: supsim_value:value().
-type outcome() :: supsim_bytecode:outcome().
%% What happens on some path. The depth is 0 in the start function, 1 in a process that it starts, and so on.
-type fact() :: {starts, Depth :: integer(), supsim_sandbox:start()} | {takes, Name :: value(), By :: mfa()} | adds_children
              | {callbacks, Behaviour :: value(), module()} | {missing, mfa()} | {unknown_call, module()} | {fails | no_start, mfa()} | too_long.
%% The names are those that make the start fail if another process holds them.
-type report() :: #{outcome := outcome(), names := [term()], facts := [fact()]}.
%% The stack has, for each function that is being followed, its arguments, the forks until then, and its depth of recursion.
%% The table holds the facts, the counters, and the outcome of each call so far.
-type context() :: #{depth := integer(), module := module(), held := [term()], table := ets:tid(),
                     stack := #{{mfa(), Funs :: [mfa()]} => {[value()], integer(), integer()}}}.

-define(MAX_CALLS, 30000).
-define(MAX_RECURSION, 200).

%% The modules of the standard library that only compute, and from which options and names are built.
-define(DATA_MODULES, [lists, maps, proplists, string, io_lib, 'Elixir.Access', 'Elixir.Atom', 'Elixir.Enum', 'Elixir.Keyword',
                       'Elixir.List', 'Elixir.Map', 'Elixir.Range', 'Elixir.String', 'Elixir.String.Chars']).

%% To tell whether a name is needed, the start is followed once more, as if another process held that name.
-spec start(module(), atom(), [value()]) -> report().
start(Module, Function, Arguments) ->
    Follow = fun(Held) -> gather(0, Held, fun(Context) -> enter(Module, Function, Arguments, Context) end) end,
    {Outcome, Facts} = Follow([]),
    Names = [Name || not is_failure(Outcome), {takes, Name, _} <- Facts, known(Name), is_failure(element(1, Follow([Name])))],
    Later = [Fact || {callbacks, Behaviour, Callback} <- Facts, Fact <- later(Behaviour, Callback)],
    MFA = {Module, Function, length(Arguments)},
    Unclear = case {is_failure(Outcome), [Start || {starts, 0, Start} <- Facts]} of
        {true, _} -> [{fails, MFA}];
        {false, []} when Outcome =/= {ok, ignore} -> [{no_start, MFA}];
        _ -> []
    end,
    #{outcome => Outcome, names => Names, facts => Facts ++ Later ++ Unclear}.

-spec is_failure(outcome()) -> boolean().
is_failure({ok, {Word, _}}) -> Word =:= error orelse Word =:= stop;
is_failure(Outcome) -> Outcome =:= raises.

-spec gather(integer(), [term()], fun((context()) -> Result)) -> {Result, [fact()]}.
gather(Depth, Held, Follow) ->
    Table = ets:new(?MODULE, []),
    Result = Follow(#{depth => Depth, module => ?MODULE, held => Held, stack => #{}, table => Table}),
    Facts = [Fact || [Fact, _] <- lists:sort(fun([_, A], [_, B]) -> A =< B end, ets:match(Table, {{fact, '$1'}, '$2'}))],
    ets:delete(Table),
    {Result, Facts}.

%% A server may also take a name or start a supervisor when a message comes, such as one that its init sent to itself.
%% Nothing is known of those messages, so only what its callbacks visibly do counts.
-spec later(module(), module()) -> [fact()].
later(Behaviour, Module) ->
    cached({later, Behaviour, Module}, fun() ->
        Callbacks = [{Name, Arity} || {Name, Arity} <- maps:keys(supsim_bytecode:functions(Module)),
                                      lists:prefix("handle_", atom_to_list(Name)) orelse Behaviour =:= gen_statem andalso Arity =:= 3],
        {_, Facts} = gather(1, [], fun(Context) -> [enter(Module, Name, unknowns(Arity), Context) || {Name, Arity} <- lists:sort(Callbacks)] end),
        [Fact || Fact <- Facts, is_tuple(Fact), element(1, Fact) =:= takes orelse element(1, Fact) =:= starts]
    end).

-spec call(supsim_bytecode:callee(), [value()], context()) -> outcome().
call({local, Module, Function}, Arguments, Context) ->
    follow(Module, Function, Arguments, Context);
call({closure, Fun}, Arguments, Context) when is_function(Fun) ->
    #{module := Module, name := Name, env := Free, type := Type} = maps:from_list(erlang:fun_info(Fun)),
    call({Type, Module, Name}, Arguments ++ Free, Context);
call({closure, Value}, Arguments, #{module := Caller} = Context) ->
    case tag(Value) of
        {closure, {Module, Function, _}, Free} -> follow(Module, Function, Arguments ++ Free, Context);
        anything -> note({unknown_call, Caller}, Context);
        _ -> raises
    end;
call({external, Module, Function}, Arguments, Context) when is_atom(Module), is_atom(Function) ->
    external(Module, Function, Arguments, Context);
call({external, _, Function}, Arguments, #{module := Caller} = Context) ->
    %% Elixir compiles map.field to a call in case the map is a module, and its Access calls the module of any struct.
    IsField = is_atom(Function) andalso Arguments =:= [] andalso lists:prefix("Elixir.", atom_to_list(Caller)),
    case IsField orelse lists:member(Caller, ?DATA_MODULES) of
        true -> {ok, unknown()};
        false -> note({unknown_call, Caller}, Context)
    end.

-spec external(module(), atom(), [value()], context()) -> outcome().
external(erlang, apply, [Fun, Arguments], Context) when length(Arguments) >= 0 -> call({closure, Fun}, Arguments, Context);
external(erlang, apply, [Module, Function, Arguments], Context) when length(Arguments) >= 0 -> call({external, Module, Function}, Arguments, Context);
external(erlang, apply, _, #{module := Caller} = Context) -> note({unknown_call, Caller}, Context);
external(erlang, Raise, _, _) when Raise =:= error; Raise =:= throw; Raise =:= raise -> raises;
external(erlang, exit, [_], _) -> raises;
external(erlang, register, [Name, _], Context) -> take(Name, {erlang, register, 2}, {ok, true}, raises, Context);
external('Elixir.Process', register, [_, Name], Context) -> take(Name, {'Elixir.Process', register, 2}, {ok, true}, raises, Context);
external(global, register_name, [Name | _], Context) -> take({global, Name}, {global, register_name, 2}, {ok, yes}, {ok, no}, Context);
external(ets, new, [Name, Options], Context) ->
    case supsim_value:bif(lists, member, [named_table, Options]) of
        {ok, false} -> {ok, unknown()};
        {ok, true} -> take({ets, Name}, {ets, new, 2}, {ok, Name}, raises, Context);
        _ -> note({takes, unknown(), {ets, new, 2}}, Context)
    end;
external(gen, start, [Behaviour, _, Module, Argument, _], Context) -> server(Behaviour, none, Module, Argument, Context);
external(gen, start, [Behaviour, _, Name, Module, Argument, _], Context) -> server(Behaviour, Name, Module, Argument, Context);
external(Behaviour, enter_loop, [Module | _], Context) when is_atom(Module) -> note({callbacks, Behaviour, Module}, Context);
%% A key that is not set here may be set where the application runs, so its default says nothing.
external(application, get_env, [Application, Key | Default], _) ->
    case known({Application, Key}) andalso is_atom(Application) andalso application:get_env(Application, Key) of
        {ok, Value} when Default =/= [] -> {ok, Value};
        {ok, _} = Found -> {ok, Found};
        _ -> {ok, unknown()}
    end;
external(Module, Function, Arguments, #{module := Caller} = Context) ->
    MFA = {Module, Function, length(Arguments)},
    %% A library such as GenStage passes init and the other callbacks on to a module of the application.
    Function =:= init andalso Module =/= Caller andalso note({callbacks, Caller, Module}, Context),
    case kind(MFA, Caller) of
        spawns -> spawned(Function, Module, Arguments, Context);
        may_hold -> note({takes, unknown(), MFA}, Context);
        adds_children -> note(adds_children, Context);
        builtin -> supsim_value:bif(Module, Function, Arguments);
        data -> compute(Module, Function, Arguments, Context);
        library -> skip(Arguments, Context);
        followed -> follow(Module, Function, Arguments, Context)
    end.

%% A call into OTP or Elixir is not followed, unless it starts a process: it takes no name but in the ways that are listed here.
-spec kind(mfa(), module()) -> spawns | may_hold | adds_children | builtin | data | library | followed.
kind({Module, Function, Arity} = MFA, Caller) ->
    cached({kind, MFA, Caller}, fun() ->
        Is = fun(Pattern) -> re:run([atom_to_binary(Module, utf8), $:, atom_to_binary(Function, utf8)], Pattern) =/= nomatch end,
        hd([Kind || {Kind, true} <- [
            {spawns, Is("^(erlang:spawn(?!_request_abandon)|proc_lib:(spawn|start))")},
            {may_hold, Is(":(re_)?register(_name)?$|^gproc:(m?reg|ensure_reg|add_\\w+_name)|^((gen_tcp|ssl):listen|gen_udp:open|socket:bind)$")},
            {adds_children, Function =:= start_child andalso (is_supervisor_kind(Module) orelse Module =:= 'Elixir.Task.Supervisor')},
            {builtin, Module =:= erlang orelse erlang:is_builtin(Module, Function, Arity)},
            {data, Is("^Elixir.Module:concat$|^Elixir.Kernel:inspect$") orelse lists:member(Module, ?DATA_MODULES) andalso not Is("random|shuffle|existing")},
            {followed, Is("^(gen_\\w+|supervisor\\w*|Elixir\\..*):start|:start_link$|^timer:tc$|^Elixir.Application:(get|fetch)_env")},
            {library, is_library(Module, Caller)},
            {followed, true}]])
    end).

%% The applications that come with OTP, such as ssl, have trees too, so their calls among their own modules are followed.
-spec is_library(module(), module()) -> boolean().
is_library(Module, Caller) ->
    Folder = fun(M) -> cached({folder, M}, fun() -> case code:which(M) of [_ | _] = File -> filename:dirname(File); Other -> Other end end) end,
    Core = [preloaded | [Folder(M) || M <- [application, lists, 'Elixir.Kernel', 'Elixir.Logger']]] -- [non_existing, non_existing],
    Own = Folder(Module),
    Module =/= Caller andalso (lists:member(Own, Core) orelse is_list(Own) andalso lists:prefix(code:lib_dir(), Own) andalso Own =/= Folder(Caller)).

%% A data function is really called if no argument is unknown or can lead to the application's code, as a fun or a struct can.
-spec compute(module(), atom(), [value()], context()) -> outcome().
compute(Module, Function, Arguments, Context) ->
    Unsafe = fun(Part) -> tag(Part) =/= none orelse is_function(Part) orelse is_map(Part) andalso is_map_key('__struct__', Part) end,
    case {supsim_value:contains(Unsafe, Arguments), lists:member(Module, [lists, maps, proplists, 'Elixir.Access', 'Elixir.Enum', 'Elixir.Keyword', 'Elixir.Map'])} of
        {false, _} -> try {ok, apply(Module, Function, Arguments)} catch _:_ -> raises end;
        {true, true} -> case tag(hd(Arguments)) of anything -> skip(Arguments, Context); _ -> follow(Module, Function, Arguments, Context) end;
        {true, false} -> skip(Arguments, Context)
    end.

%% A function that is not followed may still call the funs that it is given.
-spec skip([value()], context()) -> outcome().
skip(Arguments, Context) ->
    [call({closure, Fun}, unknowns(Arity), Context) || Fun <- Arguments, Arity <- fun_arity(Fun)],
    {ok, unknown()}.

-spec fun_arity(value()) -> [arity()].
fun_arity(Fun) when is_function(Fun) -> [element(2, erlang:fun_info(Fun, arity))];
fun_arity(Value) -> [Arity - length(Free) || {closure, {_, _, Arity}, Free} <- [tag(Value)]].

-spec take(value(), mfa(), IfFree :: outcome(), IfHeld :: outcome(), context()) -> outcome().
take(Name, By, IfFree, IfHeld, #{held := Held} = Context) ->
    note({takes, Name, By}, Context),
    case lists:member(Name, Held) of true -> IfHeld; false -> IfFree end.

-spec server(value(), value(), value(), value(), context()) -> outcome().
server(Behaviour, Name, Module, Argument, #{depth := Depth} = Context) ->
    Start = {behaviour, Name, Module, Argument},
    note({starts, Depth, Start}, Context),
    Started = {ok, {ok, supsim_value:opaque({pid, Start})}},
    Refused = {ok, {error, {already_started, supsim_value:opaque({pid, process})}}},
    Outcome = case Name of
        none -> Started;
        {local, Atom} -> take(Atom, {Behaviour, start_link, 4}, Started, Refused, Context);
        _ -> take(Name, {Behaviour, start_link, 4}, Started, Refused, Context)
    end,
    HasInit = Outcome =:= Started andalso Behaviour =/= gen_event andalso not is_supervisor_kind(Module),
    case HasInit andalso is_failure(init(Behaviour, Module, Argument, Context#{depth := min(Depth + 1, 2)})) of
        true -> {ok, {error, unknown()}};
        false -> Outcome
    end.

-spec init(value(), value(), value(), context()) -> outcome().
init(Behaviour, Module, Argument, Context) when is_atom(Module) ->
    note({callbacks, Behaviour, Module}, Context),
    Outcome = enter(Module, init, [Argument], Context),
    Continues = case Outcome of
        {ok, {_, State, Next}} -> [[Continue, State] || {ok, Continue} <- [supsim_value:bif(erlang, element, [2, Next])]];
        {ok, Result} -> [unknowns(2) || tag(Result) =/= none];
        raises -> []
    end,
    [enter(Module, handle_continue, Arguments, Context) || is_map_key({handle_continue, 2}, supsim_bytecode:functions(Module)), Arguments <- Continues],
    Outcome;
init(_, Module, Argument, Context) ->
    enter(Module, init, [Argument], Context).

-spec spawned(atom(), module(), [value()], context()) -> outcome().
spawned(Function, Module, Arguments, #{depth := Depth, module := Caller} = Context) ->
    Inner = Context#{depth := min(Depth + 1, 2)},
    note({starts, Depth, process}, Context),
    Outcome = case Arguments of
        [M, F, A | _] when is_atom(F), length(A) >= 0 -> enter(M, F, A, Inner);
        [Fun | _] when not is_atom(Fun) -> call({closure, Fun}, [], Inner);
        _ -> note({unknown_call, Caller}, Context)
    end,
    case {Module, atom_to_list(Function), Outcome} of
        {proc_lib, "start" ++ _, raises} -> {ok, {error, unknown()}};
        {_, Plain, _} when Plain =:= "spawn"; Plain =:= "spawn_link" -> {ok, supsim_value:opaque({pid, process})};
        _ -> {ok, unknown()}
    end.

%% The first function of a process is followed even if it is a library's.
-spec enter(value(), value(), [value()], context()) -> outcome().
enter(Module, Function, Arguments, Context) when is_atom(Module) -> call({external, Module, Function}, Arguments, Context#{module := Module});
enter(_, _, _, #{module := Caller} = Context) -> note({unknown_call, Caller}, Context).

%% A recursion that depends on something unknown is made to end by joining its arguments with those of the outer call.
-spec follow(module(), atom(), [value()], context()) -> outcome().
follow(Module, Function, Given, #{stack := Stack, depth := Depth, table := Table} = Context) ->
    MFA = {Module, Function, length(Given)},
    Forks = count(forks, 0, Context),
    Frame = {MFA, [Code || Value <- Given, {closure, Code, _} <- [tag(Value)]]},
    {Outer, ForksThen, Recursion} = maps:get(Frame, Stack, {none, Forks, 0}),
    Arguments = case ForksThen =:= Forks andalso Recursion < ?MAX_RECURSION of
        true -> Given;
        false -> supsim_value:join(Outer, Given)
    end,
    Key = {call, MFA, Arguments, Depth},
    case {ets:lookup(Table, Key), maps:find({Function, length(Given)}, supsim_bytecode:functions(Module)), count(calls, 1, Context)} of
        {[{_, Outcome}], _, _} -> Outcome;
        _ when Arguments =:= Outer -> {ok, unknown()};
        {_, error, _} -> note({missing, MFA}, Context);
        {_, _, Calls} when Calls > ?MAX_CALLS -> note(too_long, Context);
        {_, {ok, Body}, _} ->
            Inner = Context#{module := Module, stack := Stack#{Frame => {Arguments, Forks, Recursion + 1}}},
            Hooks = #{call => fun(Callee, Values) -> call(Callee, Values, Inner) end, fork => fun() -> count(forks, 1, Context) end},
            Outcome = supsim_bytecode:follow(Body, Arguments, Hooks),
            ets:insert(Table, {Key, Outcome}),
            Outcome
    end.

%% Facts are numbered, so that they come out in the order of the code.
-spec note(fact(), context()) -> outcome().
note(Fact, #{table := Table} = Context) ->
    ets:insert_new(Table, {{fact, Fact}, count(facts, 1, Context)}),
    {ok, unknown()}.

-spec count(calls | forks | facts, 0 | 1, context()) -> integer().
count(Counter, More, #{table := Table}) -> ets:update_counter(Table, Counter, More, {Counter, 0}).

-spec cached(term(), fun(() -> Value)) -> Value.
cached(Key, Compute) ->
    case get(Key) of
        undefined -> Value = Compute(), put(Key, Value), Value;
        Value -> Value
    end.

-spec unknowns(arity()) -> [value()].
unknowns(N) -> lists:duplicate(N, unknown()).

%% OTP's, Elixir's, and forks such as supervisor2.
-spec is_supervisor_kind(value()) -> boolean().
is_supervisor_kind(Module) ->
    is_atom(Module) andalso
        re:run(atom_to_binary(Module, utf8), "^(Elixir\\.(Dynamic)?Supervisor|(\\w+_)?supervisor\\d+|supervisor)$") =/= nomatch.
