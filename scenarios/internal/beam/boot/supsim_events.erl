%% Puts what was watched and what the driver did in order, as the events of a trace.
-module(supsim_events).
-export([lines/2]).
-export_type([mark/0, what/0]).
-import(supsim_lineage, [process/2]).

-type stamp() :: supsim_tracing:stamp().
%% What the driver did or saw. A fault has the attempt that it hit, and a reason.
-type what() :: {faulted, stamp(), string()} | quiet | called | replied | noproc | finished | cut_off.
-type mark() :: {stamp(), what()}.
%% Events with one stamp are in the order of their ranks. The last stamp is the attempt that the event is about.
-type event() :: {stamp(), Rank :: integer(), stamp() | none, supsim_answer:pairs()}.

%% The marks are latest first, so the first one ends the run. Processes are numbered in the order of their starts.
-spec lines([mark(), ...], supsim_watch:watch()) -> iolist().
lines([{End, _} | _] = Marks, #{attempts := Attempts, root := {Zero, _}} = Watch) ->
    Tree = [Attempt || {_, Attempt} <- lists:sort(maps:to_list(Attempts)), supsim_lineage:path(Attempt, Watch) =/= outside],
    Numbers = maps:from_list([{Key, integer_to_list(N)} || {N, #{began := Key}} <- lists:enumerate(Tree)]),
    Events = lists:map(fun marked/1, Marks) ++ [Event || Attempt <- Tree, Event <- life(Attempt, Numbers, Watch)],
    [supsim_answer:line([{ns, integer_to_list(Time - Zero)}, {proc, maps:get(Key, Numbers, "0")} | Pairs])
     || {{Time, _} = At, _, Key, Pairs} <- lists:sort(Events), At =< End].

-spec marked(mark()) -> event().
marked({At, {faulted, Key, Reason}}) -> {At, 0, Key, [{event, "faulted"}, {reason, Reason}]};
marked({At, What}) -> {At, 0, none, [{event, atom_to_list(What)}]}.

-spec life(supsim_watch:attempt(), #{stamp() => string()}, supsim_watch:watch()) -> [event()].
life(#{began := Key, by := By, label := Label, spec := Spec} = Attempt, Numbers, Watch) ->
    Process = process(maps:get(pid, Attempt, none), Watch),
    IsSupervisor = is_map_key(flags, Process) orelse is_map_key(asked, Process),
    Type = if IsSupervisor; is_map_key(children, Process) -> supervisor; true -> worker end,
    Shutdown = case Spec of #{type := supervisor} -> infinity; _ -> 5000 end,
    Settings = maps:merge(#{shutdown => Shutdown, type => Type}, maps:with([restart, shutdown, significant], supsim_tree:own(Spec))),
    Parent = [{by, maps:get(Above, Numbers)} || #{began := Above} <- [supsim_lineage:attempt_of(By, Watch)]],
    Starting = [{event, "starting"}, {id, Label} | Parent] ++ [{added, ""} || is_map_key(adder, Attempt)] ++ supsim_answer:settings(Settings),
    [{Key, 0, Key, Starting}]
        ++ [{Key, 1, Key, [{event, "inited"} | supsim_answer:settings(Flags)]} || #{flags := Flags} <- [Process]]
        ++ [{At, 2, Key, [{event, "started"} | result(Result)]} || #{ended := At, result := Result} <- [Attempt]]
        ++ [{max(At, Started), Rank, Key, [{event, Kind}, {reason, reason(Reason)}]}
            || #{result := ok, ended := Started} <- [Attempt], {Rank, Kind, {At, Reason}} <- ending(IsSupervisor, Process, process(By, Watch))].

%% To a worker, the end of its supervisor is a signal to stop too.
-spec ending(boolean(), supsim_watch:process(), supsim_watch:process()) -> [{integer(), string(), {stamp(), term()}}].
ending(IsSupervisor, Process, Parent) ->
    Exits = [Exit || #{exit := Exit} <- [Process]],
    Signals = lists:sort([Signal || #{signal := Signal} <- [Process]] ++ [Exit || #{exit := Exit} <- [Parent]]),
    [{3, "signalled", Signal} || not IsSupervisor, Signal <- lists:sublist(Signals, 1), lists:all(fun(Exit) -> Signal < Exit end, Exits)]
        ++ [{4, "exited", Exit} || Exit <- Exits].

-spec result(ok | ignore | {error, term()}) -> supsim_answer:pairs().
result({error, {already_started, _}}) -> [{result, "name_taken"}];
result({error, Reason}) -> [{result, "error"}, {reason, reason(Reason)}];
result(Result) -> [{result, atom_to_list(Result)}].

-spec reason(term()) -> unicode:chardata().
reason({shutdown, Term}) -> ["shutdown:", supsim_words:show(Term)];
reason(Reason) -> supsim_boot:reason(Reason).
