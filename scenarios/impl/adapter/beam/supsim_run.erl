%% The process of one run. It obeys commands, and stamps each event while the process concerned waits.
-module(supsim_run).
-export([play/3, ask/2]).

-record(run, {
    backend :: module(),
    log :: supsim_log:log(),
    book :: supsim_book:book(),
    pids = #{} :: supsim_watch:pids(),
    commands = queue:new() :: queue:queue(supsim_json:object()),
    mode = ready :: ready | waiting | probing,
    calls = 0 :: non_neg_integer(),
    beat :: Due :: integer(),
    stall = 0 :: Milliseconds :: non_neg_integer()
}).

-spec play(supsim_log:log(), module(), pos_integer()) -> no_return().
play(Log, Backend, Slot) ->
    Now = erlang:monotonic_time(millisecond),
    loop(handle(beat, #run{backend = Backend, log = Log, book = supsim_book:new(Slot), beat = Now})).

%% How a scripted process reports an event, and learns what to do next.
-spec ask(pid(), tuple()) -> term().
ask(Run, Request) ->
    Ref = make_ref(),
    Run ! {ask, {self(), Ref}, Request},
    receive {Ref, Answer} -> Answer end.

-spec loop(#run{}) -> no_return().
loop(#run{mode = Mode, log = Log} = Run) ->
    Pause = case Mode =:= probing orelse supsim_log:held(Log) > 0 of true -> 1; false -> infinity end,
    receive Message -> loop(obey(handle(Message, Run)))
    after Pause -> loop(obey(case Mode of probing -> probe(Run); _ -> write(Run) end))
    end.

-spec handle(term(), #run{}) -> #run{}.
handle({command, #{do := <<"end">>}}, #run{pids = Pids} = Run) ->
    #run{log = Log, stall = Stall} = measure_stall(Run),
    Stamp = supsim_log:stamp(),
    supsim_watch:kill_all(maps:keys(Pids)),
    supsim_log:write(Stamp, supsim_log:add(Stamp, #{event => ended, stall => Stall}, Log)),
    exit(normal);
handle({command, Command}, Run) ->
    Run#run{commands = queue:in(Command, Run#run.commands)};
handle(waited, Run) ->
    Run#run{mode = ready};
handle(beat, Run) ->
    Due = erlang:monotonic_time(millisecond) + 20,
    erlang:send_after(Due, self(), beat, [{abs, true}]),
    write((measure_stall(Run))#run{beat = Due});
handle({ask, {Pid, _} = From, Request}, Run) ->
    if_alive(Pid, Run, fun(Stamp) -> serve(Request, From, Stamp, Run) end);
handle({returned, Number, Call, Returned, Caller}, Run) ->
    Reply = supsim_call:reply(Call, Returned, Run#run.book),
    answer(Caller, ok, log(supsim_log:stamp(), Reply#{event => replied, call => Number}, Run));
handle({trace_ts, _, spawn, Pid, _, _}, Run) ->
    watch(Pid, Run);
handle({trace_ts, Pid, exit, Reason, Stamp}, #run{pids = Pids} = Run) ->
    Rest = Run#run{pids = maps:remove(Pid, Pids)},
    case supsim_book:of_pid(Pid, Run#run.book) of
        #{proc := Proc} -> log(Stamp, #{event => exited, proc => Proc, reason => supsim_reason:text(Reason)}, Rest);
        none -> Rest
    end;
handle({trace_ts, Pid, call, {proc_lib, _, [_, Returned | _]}, Stamp}, Run) ->
    case supsim_book:of_pid(Pid, Run#run.book) of
        #{proc := Proc} -> started(Proc, supsim_child:outcome(Returned), Stamp, Run);
        none -> Run
    end;
handle(Trace, Run) when element(1, Trace) =:= trace_ts ->
    Run.

%% A beat is late by as much as the machine, or the reader of our output, has held this run up.
-spec measure_stall(#run{}) -> #run{}.
measure_stall(#run{beat = Due, stall = Stall} = Run) ->
    Run#run{stall = max(Stall, erlang:monotonic_time(millisecond) - Due)}.

%% The stamp is taken first, so that it is earlier than that of the process's exit.
-spec if_alive(pid(), #run{}, fun((supsim_log:stamp()) -> #run{})) -> #run{}.
if_alive(Pid, Run, Act) ->
    Stamp = supsim_log:stamp(),
    case is_process_alive(Pid) of true -> Act(Stamp); false -> Run end.

-spec serve(tuple(), {pid(), reference()}, supsim_log:stamp(), #run{}) -> #run{}.
serve({starting, By, #{node := Node} = Tree, Id}, From, Stamp, Run) ->
    {#{proc := Proc} = Process, Book} = supsim_book:starting(By, Tree, Id, Run#run.book),
    Event = #{event => starting, proc => Proc, by => By, node => Node, id => Id},
    answer(From, {Run#run.backend, Process}, log(Stamp, Event, Run#run{book = Book}));
serve({born, Proc}, {Pid, _} = From, _, Run) ->
    answer(From, ok, Run#run{book = supsim_book:born(Proc, Pid, Run#run.book)});
serve({inited, Proc, Occasion}, From, Stamp, Run) ->
    {Result, #{node := Node} = Tree, Book} = supsim_book:inited(Proc, Occasion, Run#run.book),
    Event = #{event => inited, proc => Proc, result => supsim_child:scripted(Result), node => Node},
    answer(From, {Result, Tree}, log(Stamp, Event, Run#run{book = Book}));
serve({started, Proc, Outcome, Parent}, From, Stamp, Run) ->
    %% The parent is told from here, so that no kill can come between the event and the acknowledgement.
    answer(From, ok, answer(Parent, ok, started(Proc, Outcome, Stamp, Run)));
serve({note, Kind, Proc, Reason}, From, Stamp, Run) ->
    answer(From, ok, log(Stamp, #{event => Kind, proc => Proc, reason => supsim_reason:text(Reason)}, Run));
serve({call, By, Command}, From, Stamp, Run) ->
    call(By, Command, From, Stamp, Run).

-spec answer({pid(), reference()} | nobody, term(), #run{}) -> #run{}.
answer({Pid, Ref}, Answer, Run) -> Pid ! {Ref, Answer}, Run;
answer(nobody, _, Run) -> Run.

-spec started(supsim_book:proc(), supsim_json:object(), supsim_log:stamp(), #run{}) -> #run{}.
started(Proc, #{result := Result} = Outcome, Stamp, #run{book = Book} = Run) ->
    Noted = case Result of ok -> supsim_book:started(Proc, Book); _ -> Book end,
    log(Stamp, Outcome#{event => started, proc => Proc}, Run#run{book = Noted}).

-spec obey(#run{}) -> #run{}.
obey(#run{mode = ready, commands = Commands} = Run) ->
    case queue:out(Commands) of
        {{value, #{do := Do} = Command}, Rest} -> obey(command(Do, Command, Run#run{commands = Rest}));
        {empty, _} -> Run
    end;
obey(Run) ->
    Run.

-spec command(binary(), supsim_json:object(), #run{}) -> #run{}.
command(<<"start">>, #{tree := Tree}, Run) ->
    Self = self(),
    watch(supsim_watch:spawn(fun() -> supsim_child:own_root(Self, Tree) end), Run);
command(<<"probe">>, _, Run) ->
    Run#run{mode = probing};
command(<<"wait">>, #{for := Milliseconds}, Run) ->
    erlang:send_after(supsim_child:timeout(Milliseconds), self(), waited),
    Run#run{mode = waiting};
command(<<"outage">>, #{path := Path, for := Milliseconds}, Run) ->
    Run#run{book = supsim_book:outage(Path, Milliseconds, Run#run.book)};
command(<<"set_init">>, Command, Run) ->
    Run#run{book = supsim_book:set_init(Command, Run#run.book)};
command(<<"exit">>, #{path := Path, reason := Reason}, Run) ->
    fault(worker(Path, Run), Reason, fun(Pid) -> Pid ! {exit, supsim_reason:term(Reason)} end, Run);
command(<<"kill">>, #{path := Path}, Run) ->
    fault(supsim_book:latest(Path, Run#run.book), <<"killed">>, fun(Pid) -> exit(Pid, kill) end, Run);
command(<<"call">>, #{from := Path} = Command, Run) ->
    _ = [Pid ! {call, Command} || #{pid := Pid} <- [worker(Path, Run)]],
    Run;
command(<<"call">>, Command, Run) ->
    call(0, Command, nobody, supsim_log:stamp(), Run).

-spec worker(binary(), #run{}) -> supsim_book:process() | none.
worker(Path, #run{book = Book}) ->
    case supsim_book:latest(Path, Book) of
        #{tree := #{type := <<"supervisor">>}} -> none;
        Worker -> Worker
    end.

-spec fault(supsim_book:process() | none, binary(), fun((pid()) -> term()), #run{}) -> #run{}.
fault(#{proc := Proc, pid := Pid}, Reason, Inject, Run) ->
    if_alive(Pid, Run, fun(Stamp) ->
        Inject(Pid),
        log(Stamp, #{event => faulted, proc => Proc, reason => Reason}, Run)
    end);
fault(none, _, _, Run) ->
    Run.

%% Every call is made from a process of its own, so it is sent even if its caller is killed meanwhile.
-spec call(supsim_book:proc(), supsim_json:object(), {pid(), reference()} | nobody, supsim_log:stamp(), #run{}) -> #run{}.
call(By, Command, Caller, Stamp, #run{backend = Backend, calls = Calls} = Run) ->
    case supsim_call:address(Backend, Command, Run#run.book) of
        {Event, Call} ->
            Self = self(),
            Number = Calls + 1,
            Pid = supsim_watch:spawn(fun() ->
                Self ! {returned, Number, Call, supsim_call:make(Backend, Self, Call), Caller}
            end),
            log(Stamp, Event#{event => called, call => Number, by => By}, watch(Pid, Run#run{calls = Number}));
        impossible ->
            answer(Caller, ok, Run)
    end.

-spec watch(pid(), #run{}) -> #run{}.
watch(Pid, #run{pids = Pids} = Run) -> Run#run{pids = Pids#{Pid => []}}.

-spec probe(#run{}) -> #run{}.
probe(Run) ->
    Before = supsim_watch:snapshot(Run#run.pids),
    Stamp = supsim_log:stamp(),
    Current = catch_up(Run),
    Idle = Before =/= busy andalso Before =:= supsim_watch:snapshot(Current#run.pids)
        andalso process_info(self(), message_queue_len) =:= {message_queue_len, 0},
    write(Stamp, case Idle of true -> log(Stamp, #{event => idle}, Current#run{mode = ready}); false -> Current end).

-spec catch_up(#run{}) -> #run{}.
catch_up(Run) -> lists:foldl(fun handle/2, Run, supsim_watch:traces()).

-spec log(supsim_log:stamp(), supsim_json:object(), #run{}) -> #run{}.
log(Stamp, Event, Run) -> Run#run{log = supsim_log:add(Stamp, Event, Run#run.log)}.

-spec write(#run{}) -> #run{}.
write(Run) ->
    Stamp = supsim_log:stamp(),
    case supsim_log:held(Run#run.log) of 0 -> Run; _ -> write(Stamp, catch_up(Run)) end.

-spec write(supsim_log:stamp(), #run{}) -> #run{}.
write(Stamp, Run) -> Run#run{log = supsim_log:write(Stamp, Run#run.log)}.
