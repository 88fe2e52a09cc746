%% The process of one run on the real clock. It obeys commands, and stamps each event while the process concerned waits.
-module(supsim_run).
-export([prepare/2, start/4, ask/2, tell/2, send_together/2]).

-record(run, {
    driver :: supsim_driver:driver(),
    log :: supsim_log:log(),
    pids = #{} :: supsim_watch:pids(),
    commands = queue:new() :: queue:queue(supsim_json:object()),
    mode = ready :: ready | waiting | probing,
    beat :: Due :: integer(),
    stall = 0 :: Milliseconds :: non_neg_integer()
}).

%% Returns the clock's part of the hello.
-spec prepare(module(), binary()) -> supsim_json:object().
prepare(_, _) ->
    supsim_watch:prepare(),
    #{slack => 100, parallel => 64}.

%% The process takes each line of its run as {command, Line}.
-spec start(port(), Number :: pos_integer(), module(), Slot :: pos_integer()) -> pid().
start(Port, Number, Backend, Slot) ->
    spawn_link(fun() ->
        Driver = supsim_driver:new(self(), Backend, Slot),
        loop(handle(beat, #run{driver = Driver, log = supsim_log:new(Port, Number), beat = erlang:monotonic_time(millisecond)}))
    end).

%% How a scripted process reports an event, and learns what to do next.
-spec ask(pid(), tuple()) -> term().
ask(Run, Request) ->
    Ref = make_ref(),
    Run ! {ask, {self(), Ref}, Request},
    receive {Ref, Answer} -> Answer end.

%% A request that needs no answer. It is served before the process goes on.
-spec tell(pid(), tuple()) -> term().
tell(Run, Request) -> ask(Run, Request).

%% Sends messages with nothing between them, as far as the VM allows: at the start of a time slice.
-spec send_together(pid(), [term()]) -> ok.
send_together(Pid, Messages) ->
    erlang:yield(),
    lists:foreach(fun(Message) -> Pid ! Message end, Messages).

-spec loop(#run{}) -> no_return().
loop(#run{mode = Mode, log = Log} = Run) ->
    Pause = case Mode =:= probing orelse supsim_log:held(Log) > 0 of true -> 1; false -> infinity end,
    receive Message -> loop(obey(handle(Message, Run)))
    after Pause -> loop(obey(case Mode of probing -> probe(Run); _ -> write(Run) end))
    end.

-spec handle(term(), #run{}) -> #run{}.
handle({command, Line}, Run) ->
    case supsim_json:decode(Line) of
        #{do := <<"end">>} -> finish(measure_stall(Run));
        Command -> Run#run{commands = queue:in(Command, Run#run.commands)}
    end;
handle(waited, Run) ->
    Run#run{mode = ready};
handle(beat, Run) ->
    Due = erlang:monotonic_time(millisecond) + 20,
    erlang:send_after(Due, self(), beat, [{abs, true}]),
    write((measure_stall(Run))#run{beat = Due});
handle({ask, {Pid, Ref}, Request}, Run) ->
    %% The stamp is taken first, so that it is earlier than that of the process's exit.
    Stamp = supsim_log:stamp(),
    case is_process_alive(Pid) of
        true ->
            {Answer, {Actions, Driver}} = supsim_driver:serve(Request, Pid, milliseconds(Stamp), Run#run.driver),
            perform({Actions ++ [{send, Pid, {Ref, Answer}}], Driver}, Stamp, Run);
        false -> Run
    end;
handle({trace_ts, _, spawn, Pid, _, _}, Run) ->
    watch(Pid, Run);
handle({trace_ts, Pid, exit, Reason, Stamp}, #run{pids = Pids} = Run) ->
    perform(supsim_driver:exited(Pid, Reason, Run#run.driver), Stamp, Run#run{pids = maps:remove(Pid, Pids)});
handle({trace_ts, Pid, call, {proc_lib, _, [_, Returned | _]}, Stamp}, Run) ->
    perform(supsim_driver:acknowledged(Pid, Returned, Run#run.driver), Stamp, Run);
handle(Trace, Run) when element(1, Trace) =:= trace_ts ->
    Run.

-spec finish(#run{}) -> no_return().
finish(#run{pids = Pids, log = Log, stall = Stall}) ->
    Stamp = supsim_log:stamp(),
    supsim_watch:kill_all(maps:keys(Pids)),
    supsim_log:write(Stamp, supsim_log:add(Stamp, #{event => ended, stall => Stall}, Log)),
    exit(normal).

%% A beat is late by as much as the machine, or the reader of our output, has held this run up.
-spec measure_stall(#run{}) -> #run{}.
measure_stall(#run{beat = Due, stall = Stall} = Run) ->
    Run#run{stall = max(Stall, erlang:monotonic_time(millisecond) - Due)}.

-spec obey(#run{}) -> #run{}.
obey(#run{mode = ready, commands = Commands} = Run) ->
    case queue:out(Commands) of
        {{value, Command}, Rest} -> obey(command(Command, Run#run{commands = Rest}));
        {empty, _} -> Run
    end;
obey(Run) ->
    Run.

-spec command(supsim_json:object(), #run{}) -> #run{}.
command(#{do := <<"probe">>}, Run) ->
    Run#run{mode = probing};
command(#{do := <<"wait">>, for := Milliseconds}, Run) ->
    erlang:send_after(Milliseconds, self(), waited),
    Run#run{mode = waiting};
command(Command, Run) ->
    Stamp = supsim_log:stamp(),
    perform(supsim_driver:command(Command, milliseconds(Stamp), Run#run.driver), Stamp, Run).

-spec milliseconds(supsim_log:stamp()) -> float().
milliseconds({Nanoseconds, _}) -> Nanoseconds / 1.0e6.

%% At most one of the actions is a report, as each needs a stamp of its own.
-spec perform({[supsim_driver:action()], supsim_driver:driver()}, supsim_log:stamp(), #run{}) -> #run{}.
perform({Actions, Driver}, Stamp, Run) ->
    lists:foldl(fun(Action, Before) -> act(Action, Stamp, Before) end, Run#run{driver = Driver}, Actions).

-spec act(supsim_driver:action(), supsim_log:stamp(), #run{}) -> #run{}.
act({report, Event}, Stamp, Run) -> log(Stamp, Event, Run);
act({send, Pid, Message}, _, Run) -> Pid ! Message, Run;
act({kill, Pid}, _, Run) -> exit(Pid, kill), Run;
act({spawn, Module, Function, Arguments}, _, Run) -> watch(supsim_watch:spawn(fun() -> apply(Module, Function, Arguments) end), Run);
act({if_alive, Pid, Actions}, Stamp, Run) -> perform({[Action || is_process_alive(Pid), Action <- Actions], Run#run.driver}, Stamp, Run).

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
