%% What commands, and the requests of scripted processes, mean. It says what is to be done, and leaves the doing
%% to the process of the run: supsim_run on the real clock, and supsim_simulation under the scheduler.
-module(supsim_driver).
-export([new/3, command/3, serve/4, exited/3, acknowledged/3]).
-export_type([driver/0, action/0]).

-record(driver, {run :: pid(), backend :: module(), table :: supsim_process_table:table(), calls = 0 :: non_neg_integer()}).
-opaque driver() :: #driver{}.

-type action() :: {report, supsim_json:object()} | {send, pid(), term()} | {kill, pid()}
                | {spawn, module(), atom(), [term()]} | {if_alive, pid(), [action()]}.
-type waiter() :: {pid(), reference()} | nobody.
-type now() :: Milliseconds :: number().

%% Run is whom scripted processes ask. Slot keeps the registered names of runs apart.
-spec new(pid(), module(), pos_integer()) -> driver().
new(Run, Backend, Slot) -> #driver{run = Run, backend = Backend, table = supsim_process_table:new(Slot)}.

%% Any command but wait, probe and end.
-spec command(supsim_json:object(), now(), driver()) -> {[action()], driver()}.
command(#{do := <<"start">>, tree := Tree}, _, Driver) ->
    {[{spawn, supsim_child, own_root, [Driver#driver.run, Tree]}], Driver};
command(#{do := <<"outage">>, path := Path, for := Milliseconds}, Now, Driver) ->
    {[], Driver#driver{table = supsim_process_table:outage(Path, Now + Milliseconds, Driver#driver.table)}};
command(#{do := <<"set_init">>} = Command, _, Driver) ->
    {[], Driver#driver{table = supsim_process_table:set_init(Command, Driver#driver.table)}};
command(#{do := <<"exit">>, path := Path, reason := Reason}, _, Driver) ->
    {[{if_alive, Pid, [note(faulted, Proc, Reason), {send, Pid, {exit, supsim_reason:term(Reason)}}]}
      || #{proc := Proc, pid := Pid} <- [worker(Path, Driver)]], Driver};
command(#{do := <<"kill">>, path := Path}, _, Driver) ->
    {[{if_alive, Pid, [note(faulted, Proc, <<"killed">>), {kill, Pid}]}
      || #{proc := Proc, pid := Pid} <- [supsim_process_table:latest(Path, Driver#driver.table)]], Driver};
command(#{do := <<"call">>, from := Path} = Command, _, Driver) ->
    {[{send, Pid, {call, Command}} || #{pid := Pid} <- [worker(Path, Driver)]], Driver};
command(#{do := <<"call">>} = Command, _, Driver) ->
    call(0, Command, nobody, Driver).

-spec worker(binary(), driver()) -> supsim_process_table:process() | none.
worker(Path, #driver{table = Table}) ->
    case supsim_process_table:latest(Path, Table) of
        #{tree := #{type := <<"supervisor">>}} -> none;
        Worker -> Worker
    end.

%% The request of a live process, which waits for the answer until the actions are done.
-spec serve(tuple(), pid(), now(), driver()) -> {Answer :: term(), {[action()], driver()}}.
serve({starting, By, #{node := Node} = Tree, Id}, _, Now, #driver{backend = Backend} = Driver) ->
    {#{proc := Proc} = Process, Table} = supsim_process_table:starting(By, Tree, Id, Now, Driver#driver.table),
    Event = #{event => starting, proc => Proc, by => By, node => Node, id => Id},
    {{Backend, maps:with([proc, name, start, stop], Process)}, {[{report, Event}], Driver#driver{table = Table}}};
serve({spawned, Proc}, Pid, _, Driver) ->
    {ok, {[], Driver#driver{table = supsim_process_table:spawned(Proc, Pid, Driver#driver.table)}}};
serve({inited, Proc, Occasion}, _, _, Driver) ->
    {Result, #{node := Node} = Tree, Table} = supsim_process_table:inited(Proc, Occasion, Driver#driver.table),
    Event = #{event => inited, proc => Proc, result => supsim_child:scripted(Result), node => Node},
    {{Result, Tree}, {[{report, Event}], Driver#driver{table = Table}}};
serve({started, Proc, Outcome, Parent}, _, _, Driver) ->
    %% The parent is told from here, so that no kill can come between the event and the acknowledgement.
    {Report, Noted} = started(Proc, Outcome, Driver),
    {ok, {Report ++ wake(Parent), Noted}};
serve({note, Kind, Proc, Reason}, _, _, Driver) ->
    {ok, {[note(Kind, Proc, supsim_reason:text(Reason))], Driver}};
serve({call, By, Command, Caller}, _, _, Driver) ->
    {ok, call(By, Command, Caller, Driver)};
serve({returned, Number, Op, Outcome, Caller}, _, _, Driver) ->
    Reply = supsim_call:reply(Op, Outcome, Driver#driver.table),
    {ok, {[{report, Reply#{event => replied, call => Number}} | wake(Caller)], Driver}}.

%% Any process of the run has ended.
-spec exited(pid(), term(), driver()) -> {[action()], driver()}.
exited(Pid, Reason, #driver{table = Table} = Driver) ->
    {[note(exited, Proc, supsim_reason:text(Reason)) || #{proc := Proc} <- [supsim_process_table:of_pid(Pid, Table)]], Driver}.

%% A supervisor runs none of our code between its last child's start and its first message,
%% so the end of its start is taken from its acknowledgement.
-spec acknowledged(pid(), Returned :: term(), driver()) -> {[action()], driver()}.
acknowledged(Pid, Returned, Driver) ->
    case supsim_process_table:of_pid(Pid, Driver#driver.table) of
        #{proc := Proc} -> started(Proc, supsim_child:outcome(Returned), Driver);
        none -> {[], Driver}
    end.

-spec started(supsim_process_table:proc(), supsim_json:object(), driver()) -> {[action()], driver()}.
started(Proc, #{result := Result} = Outcome, #driver{table = Table} = Driver) ->
    Noted = case Result of ok -> supsim_process_table:started(Proc, Table); _ -> Table end,
    {[{report, Outcome#{event => started, proc => Proc}}], Driver#driver{table = Noted}}.

-spec note(atom(), supsim_process_table:proc(), binary()) -> action().
note(Kind, Proc, Reason) -> {report, #{event => Kind, proc => Proc, reason => Reason}}.

-spec wake(waiter()) -> [action()].
wake({Pid, Ref}) -> [{send, Pid, {Ref, ok}}];
wake(nobody) -> [].

%% Every call is made from a process of its own, so it is sent even if its caller is killed meanwhile.
-spec call(supsim_process_table:proc(), supsim_json:object(), waiter(), driver()) -> {[action()], driver()}.
call(By, Command, Caller, #driver{run = Run, backend = Backend, calls = Calls} = Driver) ->
    case supsim_call:address(Backend, Command, Driver#driver.table) of
        {Event, Call} ->
            Report = {report, Event#{event => called, call => Calls + 1, by => By}},
            {[Report, {spawn, supsim_call, make, [Backend, Run, Calls + 1, Call, Caller]}], Driver#driver{calls = Calls + 1}};
        impossible ->
            {wake(Caller), Driver}
    end.
