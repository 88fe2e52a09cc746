%% Runs simulated processes one step at a time, in the order that the run's choices give.
%%
%% Each has a real process for its code, which runs only while the scheduler waits for it. That code hands over
%% its operations up to the first whose result it needs. Each operation is a step, and so is the arrival of a signal
%% or a timeout. Taking a message that has arrived is none, as nobody else can tell when that happens.
-module(supsim_scheduler).
-export([init/2, run/1, stop/0, spawn/1, alive/1, message/2, remove/2, flush/2, info/2, end_spinning/0]).
-export_type([step/0, operation/0]).
-compile({no_auto_import, [spawn/1]}).

%% The host is the module that owns the run. It hears of what processes do, and takes steps of its own.
-callback step(term()) -> term().
-callback ask(pid(), term()) -> term().
-callback sent(pid(), Message :: term()) -> term().
-callback exited(pid(), Reason :: term()) -> term().

-type step() :: pid() | {signal, From :: pid(), To :: pid()} | {timeout, pid(), supsim_clock:alarm()}
              | {timer, reference()} | {host, term()}.
-type operation() :: tuple().
-type matcher() :: fun((term()) -> boolean()).

%% It is stored under its simulated pid. All of the dictionary is scanned by every collection, so the dead leave no entry.
-record(process, {
    real = none :: pid() | none,
    operations :: [operation()],
    %% The mailbox is Older ++ reverse(Newer).
    older = [] :: [term()],
    newer = [] :: [term()],
    waiting = no :: no | {matcher(), take | leave, supsim_clock:alarm() | none}
}).

-spec init(module(), supsim_choice:source()) -> ok.
init(Host, Source) ->
    put(host, Host),
    put(spawned, 0),
    put(first, supsim_identity:pid(0)),
    supsim_choice:init(Source),
    supsim_ready:init(Source),
    supsim_clock:init().

%% Takes at most so many steps. Time stands still.
-spec run(non_neg_integer()) -> idle | busy.
run(0) ->
    busy;
run(Steps) ->
    case supsim_ready:take() of
        none -> idle;
        Step -> step(Step, Steps), run(Steps - 1)
    end.

-spec stop() -> ok.
stop() -> lists:foreach(fun(Real) -> exit(Real, kill) end, [Real || {_, #process{real = Real}} <- get(), is_pid(Real)]).

-spec step(step(), pos_integer()) -> term().
step({signal, From, To}, _) ->
    supsim_signal:arrive(From, To);
step({timer, Ref}, _) ->
    supsim_operation:fire(Ref);
step({host, What}, _) ->
    (get(host)):step(What);
step({timeout, Pid, Alarm}, _) ->
    put(latest, Pid),
    case get(Pid) of
        #process{waiting = {_, _, Alarm}} = Process -> resume(Pid, Process#process{waiting = no}, timeout, push_front);
        _ -> ok
    end;
step(Pid, Steps) ->
    %% Going on is the default, but not for ever: a process may be polling for what another is to do.
    Place = case Steps rem 128 of 0 -> push; _ -> push_front end,
    put(latest, Pid),
    case get(Pid) of
        undefined -> ok;
        #process{operations = [{start, Number, Body}]} = Process ->
            Options = [{max_heap_size, #{size => 1 bsl 27, error_logger => false}}],
            Real = spawn_opt(supsim_process, start, [self(), Pid, Number, Body], Options),
            await(Pid, Process#process{real = Real}, Place);
        #process{operations = [Operation | Rest]} ->
            Result = supsim_operation:perform(Pid, Operation),
            case get(Pid) of
                undefined -> ok;
                Process when Rest =:= [] -> resume(Pid, Process, Result, Place);
                Process -> proceed(Pid, Process#process{operations = Rest}, Place)
            end
    end.

-spec resume(pid(), #process{}, term(), push | push_front) -> term().
resume(Pid, #process{real = Real} = Process, Result, Place) ->
    Real ! {supsim_result, Result},
    await(Pid, Process, Place).

-spec await(pid(), #process{}, push | push_front) -> term().
await(Pid, Process, Place) -> await(Pid, Process, Place, unmeasured).

%% Code that loops without any operation is known by its reductions, which a busy machine does not change.
-spec await(pid(), #process{}, push | push_front, non_neg_integer() | unmeasured) -> term().
await(Pid, #process{real = Real} = Process, Place, Before) ->
    receive {supsim_operations, Real, Operations} -> proceed(Pid, Process#process{operations = Operations}, Place)
    after 10 ->
        Most = 5000000 + 20000 * get(spawned),
        case process_info(Real, reductions) of
            {reductions, Now} when Before =:= unmeasured -> await(Pid, Process, Place, Now);
            {reductions, Now} when Now - Before < Most -> await(Pid, Process, Place, Before);
            _ -> proceed(Pid, Process#process{operations = [{exit, supsim_spin:running(Real)}]}, Place)
        end
    end.

%% Ends the process that took the latest step, for a host that has seen too many to no effect.
-spec end_spinning() -> term().
end_spinning() ->
    Pid = get(latest),
    alive(Pid) andalso supsim_signal:exit(Pid, supsim_spin:waiting((get(Pid))#process.real)).

-spec proceed(pid(), #process{}, push | push_front) -> term().
proceed(Pid, #process{operations = [{'receive', Matches, How, Timeout}]} = Process, Place) ->
    Mailbox = mailbox(Process),
    case first(Matches, Mailbox, []) of
        {Message, Rest} ->
            Left = case How of take -> Rest; leave -> Mailbox end,
            resume(Pid, Process#process{older = Left, newer = []}, {message, Message}, Place);
        none ->
            Alarm = case Timeout of infinity -> none; _ -> supsim_clock:set(Timeout, fun(Set) -> {timeout, Pid, Set} end) end,
            put(Pid, Process#process{older = Mailbox, newer = [], waiting = {Matches, How, Alarm}})
    end;
proceed(Pid, Process, push) ->
    put(Pid, Process),
    supsim_ready:push(Pid);
proceed(Pid, Process, push_front) ->
    put(Pid, Process),
    supsim_ready:push_front(Pid).

-spec mailbox(#process{}) -> [term()].
mailbox(#process{older = Older, newer = []}) -> Older;
mailbox(#process{older = Older, newer = Newer}) -> Older ++ lists:reverse(Newer).

-spec first(matcher(), [term()], [term()]) -> {term(), Rest :: [term()]} | none.
first(_, [], _) ->
    none;
first(Matches, [Message | Later], Passed) ->
    case Matches(Message) of
        true -> {Message, lists:reverse(Passed, Later)};
        false -> first(Matches, Later, [Message | Passed])
    end.

-spec spawn(fun(() -> term())) -> pid().
spawn(Body) ->
    Number = get(spawned) + 1,
    put(spawned, Number),
    Pid = supsim_identity:pid(Number),
    put(Pid, #process{operations = [{start, Number, Body}]}),
    supsim_ready:push(Pid),
    Pid.

-spec alive(pid()) -> boolean().
alive(Pid) ->
    case get(Pid) of
        #process{} -> true;
        undefined -> Pid < get(first) andalso supsim_code:refuse("deals with a process that it has not started", [])
    end.

%% Puts a message into the mailbox of a live process.
-spec message(pid(), term()) -> term().
message(Pid, Message) ->
    #process{newer = Newer, waiting = Waiting} = Process = get(Pid),
    case Waiting =/= no andalso (element(1, Waiting))(Message) of
        false ->
            put(Pid, Process#process{newer = [Message | Newer]});
        true ->
            {_, How, Alarm} = Waiting,
            supsim_clock:cancel(Alarm),
            Left = case How of take -> Newer; leave -> [Message | Newer] end,
            resume(Pid, Process#process{newer = Left, waiting = no}, {message, Message}, push)
    end.

%% Takes the first message that matches out of a mailbox, and says whether there was one.
-spec flush(pid(), matcher()) -> boolean().
flush(Pid, Matches) ->
    Process = get(Pid),
    case first(Matches, mailbox(Process), []) of
        {_, Rest} -> put(Pid, Process#process{older = Rest, newer = []}), true;
        none -> false
    end.

%% Ends a process. Its links and monitors are for the caller to tell.
-spec remove(pid(), term()) -> term().
remove(Pid, Reason) ->
    #process{real = Real, waiting = Waiting} = erase(Pid),
    supsim_ready:forget(Pid),
    is_pid(Real) andalso exit(Real, kill),
    %% Its tables must be gone before another process hears of its end.
    is_pid(Real) andalso get(has_tables) =:= true andalso begin Ref = monitor(process, Real), receive {'DOWN', Ref, _, _, _} -> ok end end,
    Waiting =/= no andalso supsim_clock:cancel(element(3, Waiting)),
    (get(host)):exited(Pid, Reason).

-spec info(pid(), messages | status | dictionary) -> term().
info(Pid, messages) ->
    mailbox(get(Pid));
info(Pid, status) ->
    case get(Pid) of #process{waiting = no} -> runnable; _ -> waiting end;
info(Pid, dictionary) ->
    #process{real = Real} = get(Pid),
    case is_pid(Real) andalso process_info(Real, dictionary) of
        {dictionary, Entries} -> supsim_process:own_entries(Entries);
        _ -> []
    end.
