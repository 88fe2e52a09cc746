%% Plays the steps of a plan on a booted application, stops it, and answers with the events of the run.
-module(supsim_live).
-export([play/2]).
-import(supsim_lineage, [find/2, is_running/2]).
-import(supsim_tracing, [stamp/0]).

-type watch() :: supsim_watch:watch().
-type path() :: [binary()].
%% A path is awaited at each quiet point, for so many milliseconds, as a worker may bring it back when a timer fires.
%% One that has not come back is lost, and not awaited again until it has.
-type run() :: #{watch := watch(), marks := [supsim_events:mark()], awaited := [{path(), non_neg_integer()}], lost := [path()],
                 deadline := integer() | infinity}.

%% In milliseconds: how long the first boot waits for late children, and how long a run waits for late crashes before its stop.
-define(CALM, 1000).
-define(AFTERMATH, 100).

%% The first line has the number of processes that an earlier boot had, if there was one, the paths to await,
%% and perhaps the milliseconds after which the steps that are left are dropped.
-spec play(watch(), [supsim_import:request(), ...]) -> iolist().
play(Booted, [Setup | Steps]) ->
    Watch = at_rest(proplists:get_value("size", Setup), Booted),
    Patience = list_to_integer(proplists:get_value("patience", Setup)),
    Deadline = hd([erlang:monotonic_time(millisecond) + list_to_integer(Limit) || {"limit", Limit} <- Setup] ++ [infinity]),
    Run = mark(quiet, #{watch => Watch, marks => [], lost => [], deadline => Deadline, awaited => [{path(Path), Patience} || {"await", Path} <- Setup]}),
    #{watch := Ended, marks := Marks} = steps(lists:map(fun maps:from_list/1, Steps), Run),
    [supsim_answer:line([{release, erlang:system_info(otp_release)}]) | supsim_events:lines(Marks, Ended)].

-spec at_rest(string() | undefined, watch()) -> watch().
at_rest(Size, Booted) ->
    Grown = fun(W) -> length(supsim_lineage:current(W)) >= list_to_integer(Size) end,
    {Rest, Watch} = case Size of
        undefined -> supsim_boot:settle(?CALM, Booted);
        _ -> supsim_boot:settle(0, element(2, supsim_boot:await(Grown, 2 * ?CALM, Booted)))
    end,
    supsim_boot:running_root(Watch),
    Rest =:= ok orelse throw({refuse, "the application does not come to rest in half a minute, even without a fault"}),
    Watch.

-spec steps([#{string() => string()}], run()) -> run().
steps([], Run) ->
    stop(Run);
steps([#{"race" := _} = Step | Rest], Run) ->
    steps(Rest, step(Step, Run));
steps([Step | More], #{deadline := Deadline} = Run) ->
    Rest = [Next || erlang:monotonic_time(millisecond) < Deadline, Next <- More],
    case quiet(case Rest of [] -> ?AFTERMATH; _ -> 0 end, step(Step, Run)) of
        {ok, Quiet} -> steps(Rest, mark(quiet, Quiet));
        {busy, Busy} -> mark(cut_off, Busy)
    end.

%% A crash is an exit signal. A worker that traps exits would outlive that, so it is killed.
-spec step(#{string() => string()}, run()) -> run().
step(#{"do" := "wait", "ms" := Time}, #{watch := Watch} = Run) ->
    Run#{watch := element(2, supsim_boot:await(fun has_ended/1, list_to_integer(Time), Watch))};
step(#{"do" := Fault, "path" := Path} = Step, #{watch := Stale} = Run) ->
    Watch = supsim_watch:sync(Stale),
    case [{Pid, Key} || #{pid := Pid, began := Key} <- find(path(Path), Watch), is_process_alive(Pid)] of
        [{Pid, Key}] ->
            Marked = mark({faulted, Key, maps:get("reason", Step, "killed")}, Run),
            Monitor = monitor(process, Pid),
            exit(Pid, case {Fault, process_info(Pid, trap_exit)} of {"exit", {_, false}} -> crash; _ -> kill end),
            receive {'DOWN', Monitor, _, _, _} -> ok after ?CALM -> exit(Pid, kill) end, % it has just begun to trap exits
            Marked#{watch := Watch#{changed := stamp()}};
        [] -> Run#{watch := Watch}
    end;
step(_, Run) ->
    Run.

-spec quiet(non_neg_integer(), run()) -> {ok | busy, run()}.
quiet(Calm, #{watch := Stale, awaited := Awaited, lost := Lost} = Run) ->
    {Rest, Watch} = supsim_boot:settle(Calm, Stale),
    Down = [Path || {Path, _} <- Awaited, find(Path, Watch) =:= []],
    case [Missing || Rest =:= ok, not has_ended(Watch), {Path, _} = Missing <- Awaited, lists:member(Path, Down -- Lost)] of
        [] -> {Rest, Run#{watch := Watch, lost := Down}};
        [{Path, Patience} | _] ->
            {Back, Waited} = supsim_boot:await(fun(W) -> has_ended(W) orelse find(Path, W) =/= [] end, Patience, Watch),
            quiet(Calm, Run#{watch := Waited, lost := [Path || Back =:= busy] ++ Lost})
    end.

-spec stop(run()) -> run().
stop(#{watch := Stale} = Run) ->
    Watch = supsim_watch:sync(Stale),
    Called = mark(called, Run),
    case {has_ended(Watch), supsim_boot:stop(Watch)} of
        {true, {_, Stopped}} -> mark(finished, mark(quiet, mark(noproc, Called#{watch := Stopped})));
        {_, {ok, Stopped}} -> mark(finished, mark(quiet, mark(replied, Called#{watch := Stopped})));
        {_, {busy, Stopping}} -> mark(cut_off, Called#{watch := Stopping})
    end.

-spec has_ended(watch()) -> boolean().
has_ended(Watch) -> not is_running(supsim_lineage:root(Watch), Watch).

-spec path(string()) -> path().
path(Text) -> binary:split(unicode:characters_to_binary(Text), <<"/">>, [global]).

-spec mark(supsim_events:what(), run()) -> run().
mark(What, #{marks := Marks} = Run) -> Run#{marks := [{stamp(), What} | Marks]}.
