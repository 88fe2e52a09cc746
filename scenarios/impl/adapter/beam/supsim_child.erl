%% Scripted children: the start function, a supervisor's init, and a worker's life.
-module(supsim_child).
-export([own_root/2, spec/3, start/3, start/4, init/1, outcome/1, scripted/1]).

-type tree() :: supsim_json:object().
-type attempt() :: #{proc := supsim_process_table:proc(), name := atom(), start := supsim_json:object(), stop := supsim_json:object()}.
-type started() :: {ok, pid()} | ignore | {error, term()}.

-record(worker, {run :: pid(), proc :: supsim_process_table:proc(), by :: supsim_process_table:proc(), stop :: supsim_json:object()}).

%% The body of the root's parent, which outlives it.
-spec own_root(pid(), tree()) -> no_return().
own_root(Run, Tree) ->
    process_flag(trap_exit, true),
    _ = start(Run, 0, Tree),
    pause(infinity).

%% The child spec of a node, with no key that the node leaves out.
-spec spec(pid(), supsim_process_table:proc(), tree()) -> supervisor:child_spec().
spec(Run, By, #{id := Id} = Tree) ->
    Given = maps:with([type, restart, shutdown, significant], Tree),
    Words = maps:map(fun(_, Word) when is_binary(Word) -> binary_to_atom(Word, utf8); (_, Value) -> Value end, Given),
    Words#{id => Id, start => {supsim_child, start, [Run, By, Tree]}}.

-spec start(pid(), supsim_process_table:proc(), tree()) -> started().
start(Run, By, #{id := Id} = Tree) -> start(Run, By, Tree, Id).

%% Every failure holds the atom supsim_start_failed, by which a reply is known to tell of one.
-spec start(pid(), supsim_process_table:proc(), tree(), binary()) -> started().
start(Run, By, Tree, Id) ->
    {Backend, Process} = supsim_run:ask(Run, {starting, By, Tree, Id}),
    case Tree of
        #{type := <<"supervisor">>} -> start_supervisor(Run, Backend, Tree, Process);
        _ -> start_worker(Run, By, Process)
    end.

-spec start_supervisor(pid(), module(), tree(), attempt()) -> started().
start_supervisor(Run, Backend, Tree, #{proc := Proc, name := Name, start := Start}) ->
    Returned = (catch Backend:start_link(Name, Tree, {Run, Backend, Proc, Start})),
    #{result := Result} = Outcome = outcome(Returned),
    supsim_run:tell(Run, {started, Proc, Outcome, nobody}),
    case Result of ok -> Returned; ignore -> ignore; _ -> {error, supsim_start_failed} end.

%% The fields of the event started, from what a supervisor's start returns.
-spec outcome(term()) -> #{result := ok | ignore | name_taken | error, reason => binary()}.
outcome({ok, Pid}) when is_pid(Pid) -> #{result => ok};
outcome(ignore) -> #{result => ignore};
outcome({error, {already_started, _}}) -> #{result => name_taken};
outcome(Failure) -> #{result => error, reason => supsim_reason:failure(Failure)}.

-spec scripted(binary()) -> ok | ignore | error.
scripted(<<"ok">>) -> ok;
scripted(<<"ignore">>) -> ignore;
scripted(_) -> error.

%% The callback of every supervisor. Its second run in one process is a reload.
-spec init({pid(), module(), supsim_process_table:proc(), supsim_json:object()}) -> term().
init({Run, Backend, Proc, Start}) ->
    Occasion = case put(supsim_inited, true) of
        undefined -> supsim_run:tell(Run, {spawned, Proc}), delay(Start), start;
        true -> reload
    end,
    case supsim_run:ask(Run, {inited, Proc, Occasion}) of
        {<<"ok">>, Tree} -> Backend:config(Tree, [spec(Run, Proc, Child) || Child <- maps:get(children, Tree, [])]);
        {Result, _} -> failure(Result)
    end.

-spec failure(binary()) -> ignore | {error, supsim_start_failed}.
failure(<<"ignore">>) -> ignore;
failure(<<"error">>) -> {error, supsim_start_failed};
failure(<<"crash">>) -> error(supsim_start_failed).

-spec delay(supsim_json:object()) -> ok.
delay(#{result := <<"hang">>}) -> pause(infinity);
delay(#{'after' := Milliseconds}) -> pause(Milliseconds).

-spec pause(timeout()) -> ok.
pause(0) -> ok;
pause(Milliseconds) -> timer:sleep(Milliseconds).

-spec start_worker(pid(), supsim_process_table:proc(), attempt()) -> started().
start_worker(Run, By, #{proc := Proc, name := Name, start := #{result := Result} = Start, stop := Stop}) ->
    Ref = make_ref(),
    Parent = {self(), Ref},
    Pid = spawn_link(fun() -> begin_work(#worker{run = Run, proc = Proc, by = By, stop = Stop}, Name, Start, Parent) end),
    receive
        {Ref, ok} when Result =:= <<"ok">> -> {ok, Pid};
        {Ref, ok} -> failure(Result);
        {Ref, name_taken} -> failure(<<"error">>)
    end.

%% Like a gen_server, a worker takes its name before the rest of its start.
-spec take_name(#worker{}, atom(), {pid(), reference()}) -> ok.
take_name(_, undefined, _) ->
    ok;
take_name(#worker{run = Run, proc = Proc}, Name, {ParentPid, Ref}) ->
    try register(Name, self()) of
        true -> ok
    catch error:badarg ->
        unlink(ParentPid),
        supsim_run:tell(Run, {started, Proc, #{result => name_taken}, nobody}),
        ParentPid ! {Ref, name_taken},
        exit(normal)
    end.

-spec begin_work(#worker{}, atom(), supsim_json:object(), {pid(), reference()}) -> no_return().
begin_work(#worker{run = Run, proc = Proc} = Worker, Name, #{result := Result} = Start, {ParentPid, _} = Parent) ->
    process_flag(trap_exit, true),
    supsim_run:tell(Run, {spawned, Proc}),
    take_name(Worker, Name, Parent),
    pause(maps:get('after', Start)),
    scripted_call(Worker, Start),
    Result =:= <<"hang">> andalso pause(infinity),
    Result =:= <<"ok">> orelse unlink(ParentPid),
    Result =:= <<"ok">> orelse Name =:= undefined orelse unregister(Name),
    supsim_run:tell(Run, {started, Proc, #{result => scripted(Result)}, Parent}),
    case Start of
        #{result := <<"ok">>, exit := Reason} -> fail(Worker, supsim_reason:term(Reason));
        #{result := <<"ok">>} -> work(Worker);
        _ -> exit(normal)
    end.

-spec work(#worker{}) -> no_return().
work(Worker) ->
    receive
        {exit, Reason} -> exit(Reason);
        {call, Command} -> call(Worker, Command), work(Worker);
        {'EXIT', _, Signal} -> stop(Worker, Signal)
    end.

-spec stop(#worker{}, term()) -> no_return().
stop(#worker{run = Run, proc = Proc, stop = Stop} = Worker, Signal) ->
    supsim_run:tell(Run, {note, signalled, Proc, Signal}),
    scripted_call(Worker, Stop),
    linger(case Stop of #{hang := true} -> infinity; #{'after' := After} -> After end),
    case [supsim_reason:term(Text) || #{reason := Text} <- [Stop]] of
        [Own] when Own =/= Signal -> fail(Worker, Own);
        _ -> exit(Signal)
    end.

%% A pause that an exit command ends. One receive waits for 49 days at most.
-spec linger(timeout()) -> ok.
linger(Delay) when is_integer(Delay), Delay > 16#ffffffff -> linger(16#ffffffff), linger(Delay - 16#ffffffff);
linger(Delay) -> receive {exit, Reason} -> exit(Reason) after Delay -> ok end.

-spec fail(#worker{}, term()) -> no_return().
fail(#worker{run = Run, proc = Proc}, Reason) ->
    supsim_run:tell(Run, {note, faulted, Proc, Reason}),
    exit(Reason).

-spec scripted_call(#worker{}, supsim_json:object()) -> ok.
scripted_call(#worker{by = By} = Worker, #{call := Callee}) ->
    Supervisor = case Callee of <<"parent">> -> By; <<"root">> -> 1 end,
    call(Worker, #{op => <<"count_children">>, proc => Supervisor});
scripted_call(_, _) ->
    ok.

-spec call(#worker{}, supsim_json:object()) -> ok.
call(#worker{run = Run, proc = Proc}, Command) ->
    Ref = make_ref(),
    supsim_run:tell(Run, {call, Proc, Command, {self(), Ref}}),
    receive {Ref, ok} -> ok end.
