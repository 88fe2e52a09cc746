%% The process of one run under the scheduler, whose host it is. It obeys commands in steps of its own, so that they
%% race with the tree. Nothing moves until the plan has come, so a run does not depend on how fast its commands are read.
-module(supsim_simulation).
-export([prepare/2, start/4, step/1, ask/2, sent/2, exited/2]).

-type batch() :: [supsim_json:object()].

-record(run, {
    port :: port(),
    number :: pos_integer(),
    pid :: pid(), % the sender of what commands send
    driver :: supsim_driver:driver(),
    commands = [] :: batch(),
    lines = [] :: iodata(),
    phases = #{} :: supsim_event:phases(),
    events = 0 :: non_neg_integer()
}).

%% Returns the clock's part of the hello.
-spec prepare(module(), binary()) -> supsim_json:object().
prepare(Backend, Argument) ->
    {Impl, Modules} = Backend:under_test(Argument),
    supsim_code:prepare(Impl, Modules ++ [gen_server, gen, proc_lib, sys, supsim_child, supsim_call, Backend]),
    #{clock => virtual, scheduled => true, reads_ahead => true, parallel => 8, copies => 1024,
      profile => [<<"no-long-shutdown">> || supsim_probe:crashes_at_long_shutdown(hd(Modules))]}.

%% Each run has its own names, so it needs no slot.
-spec start(port(), pos_integer(), module(), pos_integer()) -> pid().
start(Port, Number, Backend, _Slot) ->
    spawn_opt(fun() ->
        Batches = [[Start | _] | _] = read([]),
        supsim_scheduler:init(supsim_simulation, Start),
        Pid = supsim_identity:pid(0),
        put(run, #run{port = Port, number = Number, pid = Pid, driver = supsim_driver:new(Pid, Backend, 1)}),
        loop(Batches)
    end, [link, {min_heap_size, 10000}]).

%% The whole plan comes at once. Each batch of its commands ends in a probe.
-spec read(batch()) -> [batch()].
read(Earlier) ->
    case next_command() of
        #{do := <<"go">>} -> [];
        #{do := <<"probe">>} = Probe -> [lists:reverse(Earlier, [Probe]) | read([])];
        Command -> read([Command | Earlier])
    end.

-spec next_command() -> supsim_json:object().
next_command() ->
    case receive {command, Line} -> supsim_json:decode(Line) end of
        #{do := <<"end">>} -> finish();
        Command -> Command
    end.

-spec finish() -> no_return().
finish() ->
    supsim_scheduler:stop(),
    report(#{event => ended}),
    write(),
    exit(normal).

-spec loop([batch()]) -> no_return().
loop([Commands | Later]) ->
    #run{events = Events} = Run = get(run),
    put(run, Run#run{commands = Commands}),
    go_on(Commands),
    Deadline = supsim_clock:now() + maps:get(for, lists:last(Commands), 0),
    Alarm = case Deadline - supsim_clock:now() of 0 -> none; Patience -> supsim_clock:set(Patience, fun(_) -> {host, probed} end) end,
    Answer = play(Events, Deadline, 0, 0),
    supsim_clock:cancel(Alarm),
    case Answer =:= idle andalso Later =/= [] andalso supsim_clock:next() =:= never of
        true ->
            report(#{event => idle, going => true}),
            keep_in_touch(Events),
            loop(Later);
        false ->
            report(#{event => Answer}),
            write(),
            loop(case next_command() of #{do := <<"go">>} -> Later; Probe -> [[Probe] | Later] end)
    end.

%% Writes now and then. While a run moves, the only command that can come is its end.
-spec keep_in_touch(EventsBefore :: non_neg_integer()) -> ok.
keep_in_touch(Before) ->
    (get(run))#run.events div 256 > Before div 256 andalso write(),
    receive {command, _} -> finish() after 0 -> ok end.

-spec go_on(batch()) -> ok.
go_on([_Probe]) -> ok;
go_on(_) -> supsim_ready:push_front({host, command}).

%% Plays until the probe can be answered, and returns the answer. Since the last event, it counts the slices of
%% steps at this instant, and the instants: a supervisor that ticks every second would take long to get through years.
-spec play(Events :: non_neg_integer(), Deadline :: non_neg_integer(), Slices :: non_neg_integer(), Instants :: non_neg_integer()) ->
    idle | gave_up.
play(_, _, _, 20000) ->
    gave_up;
play(Events, Deadline, Slices, Instants) ->
    #run{events = Before} = get(run),
    State = supsim_scheduler:run(2048),
    #run{events = After, commands = Commands} = get(run),
    case State =:= idle andalso tl(Commands) =:= [] andalso (After > Events orelse supsim_clock:now() >= Deadline) of
        true -> idle;
        false ->
            keep_in_touch(Before),
            State =:= idle andalso supsim_clock:advance(),
            if
                After > Before -> play(Events, Deadline, 0, 0);
                State =:= idle -> play(Events, Deadline, 0, Instants + 1);
                true -> play(Events, Deadline, endure(Slices + 1 - After div 64) + After div 64, Instants)
            end
    end.

%% Steps that bring no event are a loop, once there are more than the events so far can explain. It may be polling,
%% so time passes as it would on the VM, as long as there is a timer to wait for, and up to a limit.
-spec endure(ExcessSlices :: integer()) -> integer().
endure(Excess) when Excess < 4 ->
    Excess;
endure(Excess) ->
    case supsim_clock:next() =/= never andalso Excess < 32 of
        true -> supsim_clock:advance(), Excess;
        false -> supsim_scheduler:end_spinning(), 0
    end.

-spec step(command | probed) -> term().
step(probed) ->
    ok;
step(command) ->
    case get(run) of
        #run{commands = [_Probe]} -> ok;
        #run{commands = [#{do := <<"wait">>, for := Milliseconds} | Rest]} = Run ->
            put(run, Run#run{commands = [#{do => waiting} | Rest]}),
            supsim_clock:set(Milliseconds, fun(_) -> {host, command} end);
        #run{commands = [#{do := waiting} | Rest]} = Run ->
            put(run, Run#run{commands = Rest}),
            step(command);
        #run{commands = [Command | Rest], pid = Pid} = Run ->
            put(run, Run#run{commands = Rest}),
            perform(Pid, supsim_driver:command(Command, supsim_clock:now(), Run#run.driver)),
            %% What a reload's init is to return is set in the step that sends the reload.
            case Command of #{do := <<"set_init">>} -> step(command); _ -> go_on(Rest) end
    end.

-spec ask(pid(), tuple()) -> term().
ask(Pid, Request) ->
    {Answer, Done} = supsim_driver:serve(Request, Pid, supsim_clock:now(), (get(run))#run.driver),
    perform(Pid, Done),
    Answer.

-spec sent(pid(), term()) -> ok.
sent(Pid, {Tag, Pid, Returned}) when Tag =:= ack; Tag =:= nack -> perform(Pid, supsim_driver:acknowledged(Pid, Returned, (get(run))#run.driver));
sent(_, _) -> ok.

-spec exited(pid(), term()) -> ok.
exited(Pid, Reason) -> perform(Pid, supsim_driver:exited(Pid, Reason, (get(run))#run.driver)).

-spec perform(From :: pid(), {[supsim_driver:action()], supsim_driver:driver()}) -> ok.
perform(From, {Actions, Driver}) ->
    put(run, (get(run))#run{driver = Driver}),
    act(From, Actions).

-spec act(pid(), [supsim_driver:action()]) -> ok.
act(_, []) ->
    ok;
act(From, [Action | Rest]) ->
    case Action of
        {report, Event} -> report(Event);
        {send, Pid, Message} -> supsim_signal:send(From, Pid, {messages, [Message]});
        {kill, Pid} -> supsim_signal:exit(Pid, killed);
        {spawn, Module, Function, Arguments} -> supsim_scheduler:spawn(fun() -> supsim_erlang:apply(Module, Function, Arguments) end);
        {if_alive, Pid, Actions} -> supsim_scheduler:alive(Pid) andalso act(From, Actions)
    end,
    act(From, Rest).

-spec report(supsim_json:object()) -> term().
report(Event) ->
    #run{number = Number, lines = Lines, phases = Phases, events = Events} = Run = get(run),
    case supsim_event:line(Event, Number, supsim_clock:now(), Phases) of
        {[], _} -> ok;
        {Line, Next} -> put(run, Run#run{lines = [Lines | Line], phases = Next, events = Events + 1})
    end.

%% Choices go out ahead of the events that they have led to.
-spec write() -> term().
write() ->
    #run{port = Port, number = Number, lines = Lines} = Run = get(run),
    put(run, Run#run{lines = []}),
    Chosen = [[supsim_json:encode([{run, Number}, {event, chose}, {choices, Choices}]), $\n] || [_ | _] = Choices <- [supsim_choice:take_noted()]],
    port_command(Port, [Chosen | Lines]).
