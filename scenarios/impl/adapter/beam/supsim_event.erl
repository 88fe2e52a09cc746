%% Turns what was seen of a run into the lines of the protocol.
-module(supsim_event).
-export([line/4]).
-export_type([phases/0]).

-type phases() :: #{supsim_process_table:proc() => starting | running}.

%% The line is empty if what was seen is no event.
-spec line(supsim_json:object(), Run :: pos_integer(), At :: number(), phases()) -> {iodata(), phases()}.
line(Seen, Run, At, Phases) ->
    case first_sight(Seen, Phases) of
        nothing -> {[], Phases};
        {Event, Next} -> {[supsim_json:encode([{run, Run}, {at, At} | maps:to_list(Event)]), $\n], Next}
    end.

%% The end of a supervisor's start is seen twice, in itself and in its parent, and the first sight counts.
%% A process whose start fails has no exit.
-spec first_sight(supsim_json:object(), phases()) -> {supsim_json:object(), phases()} | nothing.
first_sight(#{event := starting, proc := Proc} = Event, Phases) ->
    {Event, Phases#{Proc => starting}};
first_sight(#{event := Kind, proc := Proc} = Event, Phases) when Kind =:= started; Kind =:= exited ->
    case {Event, maps:get(Proc, Phases, over)} of
        {#{result := ok}, starting} -> {Event, Phases#{Proc => running}};
        {#{event := started}, starting} -> {Event, maps:remove(Proc, Phases)};
        {#{event := exited}, starting} -> {Event#{event => started, result => error}, maps:remove(Proc, Phases)};
        {#{event := exited}, running} -> {Event, maps:remove(Proc, Phases)};
        _ -> nothing
    end;
first_sight(Event, Phases) ->
    {Event, Phases}.
