%% What a run knows of its processes and their paths.
-module(supsim_book).
-export([new/1, starting/5, born/3, inited/3, started/2, outage/3, set_init/2, process/2, latest/2, of_pid/2]).
-export_type([book/0, proc/0, process/0]).

-type proc() :: non_neg_integer().
-type path() :: binary().
-type tree() :: supsim_json:object().
%% For a supervisor, tree is the node whose flags and children its init returns.
-type process() :: #{
    proc := proc(), id := binary(), path := path(), tree := tree(), pid => pid(), started => true,
    start := supsim_json:object(), stop := supsim_json:object(), name := atom()
}.

-record(book, {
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
-opaque book() :: #book{}.

-spec new(pos_integer()) -> book().
new(Slot) -> #book{slot = Slot}.

%% Enters a start attempt, and picks its entries of the scripts.
-spec starting(proc(), tree(), binary(), Now :: number(), book()) -> {process(), book()}.
starting(By, #{on_start := Starts, on_shutdown := Stops} = Tree, Id, Now, #book{processes = Processes} = Book) ->
    Path = case Processes of #{By := #{path := Above}} -> <<Above/binary, "/", Id/binary>>; _ -> Id end,
    Attempt = maps:get(Path, Book#book.attempts, 0) + 1,
    Entry = fun(Script) -> lists:nth(min(Attempt, length(Script)), Script) end,
    Start = case Book#book.outages of
        #{Path := Until} when Now < Until -> (Entry(Starts))#{result := <<"error">>};
        _ -> Entry(Starts)
    end,
    {Name, Names} = name(Tree, Book),
    Process = #{proc => map_size(Processes) + 1, id => Id, path => Path, tree => Tree,
                start => Start, stop => Entry(Stops), name => Name},
    {Process, store(Process, Book#book{attempts = (Book#book.attempts)#{Path => Attempt}, names = Names})}.

-spec name(tree(), book()) -> {atom(), #{binary() => atom()}}.
name(#{name := Text}, #book{slot = Slot, names = Names}) ->
    Unused = list_to_atom(lists:concat([supsim_name_, Slot, "_", map_size(Names)])),
    Name = maps:get(Text, Names, Unused),
    {Name, Names#{Text => Name}};
name(_, #book{names = Names}) ->
    {undefined, Names}.

-spec store(process(), book()) -> book().
store(#{proc := Proc} = Process, #book{processes = Processes} = Book) ->
    Book#book{processes = Processes#{Proc => Process}}.

-spec born(proc(), pid(), book()) -> book().
born(Proc, Pid, #book{pids = Pids} = Book) ->
    store((process(Proc, Book))#{pid => Pid}, Book#book{pids = Pids#{Pid => Proc}}).

%% Says what a supervisor's init returns now: in its start, the result that its script gives.
-spec inited(proc(), start | reload, book()) -> {Result :: binary(), tree(), book()}.
inited(Proc, Occasion, Book) ->
    #{path := Path, tree := Old, start := #{result := Scripted}} = Process = process(Proc, Book),
    Tree = maps:get(Path, Book#book.trees, Old),
    Result = case Occasion of start -> Scripted; reload -> maps:get(Path, Book#book.reloads, <<"ok">>) end,
    {Result, Tree, store(Process#{tree := Tree}, Book)}.

%% A supervisor's start is told twice, and by the second time it may have a successor.
-spec started(proc(), book()) -> book().
started(Proc, #book{latest = Latest} = Book) ->
    case process(Proc, Book) of
        #{started := true} -> Book;
        #{path := Path} = Process -> store(Process#{started => true}, Book#book{latest = Latest#{Path => Proc}})
    end.

-spec outage(path(), Until :: number(), book()) -> book().
outage(Path, Until, #book{outages = Outages} = Book) ->
    Book#book{outages = Outages#{Path => max(Until, maps:get(Path, Outages, Until))}}.

-spec set_init(supsim_json:object(), book()) -> book().
set_init(#{path := Path, result := Result} = Command, #book{trees = Trees, reloads = Reloads} = Book) ->
    New = case Command of #{tree := Tree} -> Trees#{Path => Tree}; _ -> Trees end,
    Book#book{trees = New, reloads = Reloads#{Path => Result}}.

-spec process(proc(), book()) -> process() | none.
process(Proc, #book{processes = Processes}) -> maps:get(Proc, Processes, none).

-spec latest(path(), book()) -> process() | none.
latest(Path, Book) -> process(maps:get(Path, Book#book.latest, 0), Book).

-spec of_pid(term(), book()) -> process() | none.
of_pid(Pid, Book) -> process(maps:get(Pid, Book#book.pids, 0), Book).
