%% Calls: whom they address, how they are made, and what their replies mean.
-module(supsim_call).
-export([address/3, make/5, reply/3]).
-export_type([call/0]).

%% A child is named by its id, or in a pool by its pid.
-type call() :: #{
    op := atom(), supervisor := {supsim_process_table:proc(), pid()} | none, pool := boolean(), templates := [supsim_json:object()],
    child := binary() | pid() | none, command := supsim_json:object()
}.
-type outcome() :: {returned | raised, term()} | noproc.

%% Returns the fields of the event called, and the call, unless the backend has no way to make it.
-spec address(module(), supsim_json:object(), supsim_process_table:table()) -> {supsim_json:object(), call()} | impossible.
address(Backend, #{op := Word} = Command, Table) ->
    Op = binary_to_atom(Word, utf8),
    Supervisor = supervisor(Command, Table),
    Pool = case Supervisor of #{tree := #{strategy := <<"simple_one_for_one">>}} -> true; _ -> false end,
    {Target, Child} = case Pool andalso lists:member(Op, [terminate_child, get_childspec, which_child]) andalso instance(Command, Table) of
        #{proc := Instance, pid := Pid} -> {Instance, Pid};
        _ -> {0, maps:get(id, Command, none)}
    end,
    {Proc, Callee} = case Supervisor of #{proc := Number, pid := Its} -> {Number, {Number, Its}}; none -> {0, none} end,
    Templates = [Template || Pool, Template <- maps:get(children, maps:get(tree, Supervisor))],
    Call = #{op => Op, supervisor => Callee, pool => Pool, templates => Templates, child => Child, command => Command},
    Misfit = Op =:= start_child andalso Proc =/= 0 andalso Pool =:= is_map_key(tree, Command),
    case not Misfit andalso Backend:can_make(Call) of
        true -> {(maps:with([step], Command))#{proc => Proc, target => Target}, Call};
        false -> impossible
    end.

-spec supervisor(supsim_json:object(), supsim_process_table:table()) -> supsim_process_table:process() | none.
supervisor(#{proc := Proc}, Table) ->
    supsim_process_table:process(Proc, Table);
supervisor(#{path := Path}, Table) ->
    case supsim_process_table:latest(Path, Table) of
        #{tree := #{type := <<"supervisor">>}} = Supervisor -> Supervisor;
        _ -> none
    end.

-spec instance(supsim_json:object(), supsim_process_table:table()) -> supsim_process_table:process() | none.
instance(#{path := Path, id := Id}, Table) -> supsim_process_table:latest(<<Path/binary, "/", Id/binary>>, Table).

%% The body of the process that makes a call.
-spec make(module(), pid(), Number :: pos_integer(), call(), Caller :: {pid(), reference()} | nobody) -> term().
make(Backend, Run, Number, #{op := Op} = Call, Caller) ->
    supsim_run:tell(Run, {returned, Number, Op, outcome(Backend, Run, Call), Caller}).

-spec outcome(module(), pid(), call()) -> outcome().
outcome(_, _, #{supervisor := none}) ->
    noproc;
outcome(Backend, Run, #{supervisor := {_, Pid}} = Call) ->
    try {returned, invoke(Backend, Run, Pid, Call)}
    catch _:Why:Stack -> case is_process_alive(Pid) of true -> {raised, {Why, Stack}}; false -> noproc end
    end.

-spec invoke(module(), pid(), pid(), call()) -> term().
invoke(_, _, Pid, #{op := reload}) ->
    reload(Pid);
invoke(Backend, _, Pid, #{op := stop, pool := Pool, command := #{reason := Reason}}) ->
    Backend:call(Pool, stop, [Pid, supsim_reason:term(Reason)]);
invoke(Backend, Run, Pid, #{op := start_child, pool := true, child := Id, supervisor := {Proc, _}, templates := Templates}) ->
    Backend:start_instance(Pid, [supsim_child:spec(Run, Proc, Template) || Template <- Templates], Id);
invoke(Backend, Run, Pid, #{op := start_child, command := #{tree := Tree}, supervisor := {Proc, _}}) ->
    Backend:call(false, start_child, [Pid, supsim_child:spec(Run, Proc, Tree)]);
invoke(Backend, _, Pid, #{op := Op, pool := Pool, child := Child}) ->
    Backend:call(Pool, Op, [Pid | [Child || Child =/= none]]).

%% A suspended process serves system messages out of turn, so a stop could overtake queued exits.
%% The three messages of an upgrade therefore go out together.
-spec reload(pid()) -> term().
reload(Pid) ->
    Monitor = monitor(process, Pid),
    supsim_run:send_together(Pid, [
        {system, {self(), suspended}, suspend},
        {system, {self(), changed}, {change_code, supsim_child, undefined, undefined}},
        {system, {self(), resumed}, resume}
    ]),
    receive
        {changed, Reply} -> Reply;
        {'DOWN', Monitor, process, _, Reason} -> exit(Reason)
    end.

%% The fields of the event replied. A reply of a shape that the manual does not have is "other".
-spec reply(Op :: atom(), outcome(), supsim_process_table:table()) -> supsim_json:object().
reply(_, noproc, _) -> #{status => noproc};
reply(_, {raised, Why}, _) -> explained(other, Why);
reply(Op, {returned, Value}, Table) ->
    try meaning(Op, Value, Table) catch error:_ -> explained(other, Value) end.

-spec explained(atom(), term()) -> supsim_json:object().
explained(Status, Why) when Status =:= invalid_spec; Status =:= start_failed; Status =:= other ->
    #{status => Status, reason => supsim_reason:failure(Why)};
explained(Status, _) ->
    #{status => Status}.

-spec meaning(atom(), term(), supsim_process_table:table()) -> supsim_json:object().
meaning(which_children, Children, Table) ->
    #{status => ok, children => lists:map(fun(Child) -> child(Child, Table) end, Children)};
meaning(which_child, {ok, Child}, Table) ->
    #{status => ok, children => [child(Child, Table)]};
meaning(count_children, Counts, _) ->
    Given = maps:with([specs, active, supervisors, workers], if is_list(Counts) -> maps:from_list(Counts); true -> Counts end),
    [_, _, _, _] = [N || N <- maps:values(Given), is_integer(N), abs(N) < 1 bsl 31],
    #{status => ok, counts => Given};
meaning(get_childspec, {ok, #{restart := Restart, shutdown := Shutdown, type := Type} = Spec}, _) when
    Restart =:= permanent orelse Restart =:= transient orelse Restart =:= temporary,
    Shutdown =:= brutal_kill orelse Shutdown =:= infinity orelse is_integer(Shutdown) andalso Shutdown >= 0,
    Type =:= worker orelse Type =:= supervisor
->
    Significant = maps:get(significant, Spec, false) =:= true,
    #{status => ok, spec => #{restart => Restart, shutdown => Shutdown, type => Type, significant => Significant}};
meaning(Op, Value, _) ->
    explained(status(Op, Value), Value).

-spec child(tuple(), supsim_process_table:table()) -> supsim_json:object().
child({Id, Pid, _, _}, Table) ->
    State = if is_pid(Pid) -> running; Pid =:= restarting; Pid =:= undefined -> Pid end,
    case supsim_process_table:of_pid(Pid, Table) of
        _ when is_binary(Id) -> #{id => Id, state => State};
        #{id := Instance} -> #{id => Instance, state => State};
        none -> #{state => State}
    end.

-spec status(atom(), term()) -> atom().
status(Op, ok) when Op =:= terminate_child; Op =:= delete_child; Op =:= reload; Op =:= stop -> ok;
status(Op, Started) when (Op =:= start_child orelse Op =:= restart_child) andalso element(1, Started) =:= ok ->
    case element(2, Started) of undefined -> ignored; Pid when is_pid(Pid) -> ok end;
status(start_child, {error, {already_started, _}}) -> already_started;
status(Op, {error, Why}) ->
    Plain = [not_found, running, restarting, already_present, simple_one_for_one, max_children],
    case {lists:member(Why, Plain), tells_of_failed_start(Why)} of
        {true, _} -> Why;
        {_, true} -> start_failed;
        _ when Op =:= start_child; Op =:= reload -> invalid_spec
    end.

-spec tells_of_failed_start(term()) -> boolean().
tells_of_failed_start(Term) when is_tuple(Term) -> lists:any(fun tells_of_failed_start/1, tuple_to_list(Term));
tells_of_failed_start(Term) -> Term =:= supsim_start_failed.
