%% What a run knows of its processes and their paths.
-module(supsim_process_table).
-export([new/1, starting/5, spawned/3, inited/3, started/2, outage/3, set_init/2, process/2, latest/2, of_pid/2]).
-export_type([table/0, proc/0, process/0]).

-type proc() :: non_neg_integer().
-type path() :: binary().
-type tree() :: supsim_json:object().
%% For a supervisor, tree is the node whose flags and children its init returns.
-type process() :: #{
    proc := proc(), id := binary(), path := path(), tree := tree(), pid => pid(), started => true,
    start := supsim_json:object(), stop := supsim_json:object(), name := atom()
}.

-record(table, {
    slot :: pos_integer(),
    processes = #{} :: #{proc() => process()},
    pids = #{} :: #{pid() => proc()},
    latest = #{} :: #{path() => proc()},
    attempts = #{} :: #{path() => pos_integer()},
    outages = #{} :: #{path() => Until :: number()},
    trees = #{} :: #{path() => tree()},
    reloads = #{} :: #{path() => Result :: binary()},
    names = #{} :: #{binary() => atom()}
}).
-opaque table() :: #table{}.

-spec new(pos_integer()) -> table().
new(Slot) -> #table{slot = Slot}.

%% Enters a start attempt, and picks its entries of the scripts.
-spec starting(proc(), tree(), binary(), Now :: number(), table()) -> {process(), table()}.
starting(By, #{on_start := Starts, on_shutdown := Stops} = Tree, Id, Now, #table{processes = Processes} = Table) ->
    Path = case Processes of #{By := #{path := Above}} -> <<Above/binary, "/", Id/binary>>; _ -> Id end,
    Attempt = maps:get(Path, Table#table.attempts, 0) + 1,
    Entry = fun(Script) -> lists:nth(min(Attempt, length(Script)), Script) end,
    Start = case Table#table.outages of
        #{Path := Until} when Now < Until -> (Entry(Starts))#{result := <<"error">>};
        _ -> Entry(Starts)
    end,
    {Name, Names} = name(case Tree of #{maybe_named := true} -> #{name => <<0, Path/binary>>}; _ -> Tree end, Table),
    Process = #{proc => map_size(Processes) + 1, id => Id, path => Path, tree => Tree,
                start => Start, stop => Entry(Stops), name => Name},
    {Process, store(Process, Table#table{attempts = (Table#table.attempts)#{Path => Attempt}, names = Names})}.

-spec name(tree(), table()) -> {atom(), #{binary() => atom()}}.
name(#{name := Text}, #table{slot = Slot, names = Names}) ->
    Unused = list_to_atom(lists:concat([supsim_name_, Slot, "_", map_size(Names)])),
    Name = maps:get(Text, Names, Unused),
    {Name, Names#{Text => Name}};
name(_, #table{names = Names}) ->
    {undefined, Names}.

-spec store(process(), table()) -> table().
store(#{proc := Proc} = Process, #table{processes = Processes} = Table) ->
    Table#table{processes = Processes#{Proc => Process}}.

-spec spawned(proc(), pid(), table()) -> table().
spawned(Proc, Pid, #table{pids = Pids} = Table) ->
    store((process(Proc, Table))#{pid => Pid}, Table#table{pids = Pids#{Pid => Proc}}).

%% Says what a supervisor's init returns now: in its start, the result that its script gives.
-spec inited(proc(), start | reload, table()) -> {Result :: binary(), tree(), table()}.
inited(Proc, Occasion, Table) ->
    #{path := Path, tree := Old, start := #{result := Scripted}} = Process = process(Proc, Table),
    Tree = maps:get(Path, Table#table.trees, Old),
    Result = case Occasion of start -> Scripted; reload -> maps:get(Path, Table#table.reloads, <<"ok">>) end,
    {Result, Tree, store(Process#{tree := Tree}, Table)}.

%% A supervisor's start is told twice, and by the second time it may have a successor.
-spec started(proc(), table()) -> table().
started(Proc, #table{latest = Latest} = Table) ->
    case process(Proc, Table) of
        #{started := true} -> Table;
        #{path := Path} = Process -> store(Process#{started => true}, Table#table{latest = Latest#{Path => Proc}})
    end.

-spec outage(path(), Until :: number(), table()) -> table().
outage(Path, Until, #table{outages = Outages} = Table) ->
    Table#table{outages = Outages#{Path => max(Until, maps:get(Path, Outages, Until))}}.

-spec set_init(supsim_json:object(), table()) -> table().
set_init(#{path := Path, result := Result} = Command, #table{trees = Trees, reloads = Reloads} = Table) ->
    New = case Command of #{tree := Tree} -> Trees#{Path => Tree}; _ -> Trees end,
    Table#table{trees = New, reloads = Reloads#{Path => Result}}.

-spec process(proc(), table()) -> process() | none.
process(Proc, #table{processes = Processes}) -> maps:get(Proc, Processes, none).

-spec latest(path(), table()) -> process() | none.
latest(Path, Table) -> process(maps:get(Path, Table#table.latest, 0), Table).

-spec of_pid(term(), table()) -> process() | none.
of_pid(Pid, Table) -> process(maps:get(Pid, Table#table.pids, 0), Table).
