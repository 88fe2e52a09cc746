%% Follows every supervisor of the VM, and keeps a record of each attempt to start a child, which supsim_lineage reads.
%% The process that calls start/1 gets the trace messages, and sync/1 enters them.
%%
%% For example, when the supervisor <0.90.0> restarts db, that is an attempt by <0.90.0> with the label db. It takes the place
%% of the last one among that process's children, and its path is that of the attempt which started <0.90.0>, and /db.
-module(supsim_watch).
-export([start/1, sync/1, adopt/3]).
-export_type([watch/0, attempt/0, process/0, origin/0]).
-import(supsim_lineage, [attempt/2, attempt_of/2, process/2]).
-import(supsim_tracing, [stamp/0]).

-type stamp() :: supsim_tracing:stamp().
%% An attempt is known by the stamp at which it began. Until its start function returns, its pid is the last one spawned.
%% It is owned if it is no child, but a supervisor that some process has started for itself. Its adder called start_child.
-type attempt() :: #{began := stamp(), by := pid() | root, label := binary(), spec := map(), ends_with := mfa() | none,
                     pid => pid(), ended => stamp(), result => ok | ignore | {error, term()}, owned => true, adder => origin(),
                     number => pos_integer(), start => term(), counts_cores => true}.
%% A process, and the attempt that it was making.
-type origin() :: {pid(), stamp() | none}.
%% A supervisor has a callback, and once its init has returned, flags and specs. The free labels are those of a pool's ended children.
-type process() :: #{origin => origin(), born => stamp(), linked => true, attempt => stamp(), name => term(), sockets => [{term(), term()}],
                     signal => {stamp(), term()}, killed => true, exit => {stamp(), term()}, making => stamp(), loading => stamp(), listening => tuple(),
                     callback => {module(), term()}, flags => supsim_tree:tree(), specs => [map()], adding => {term(), origin()},
                     children => #{binary() => stamp()}, labels => supsim_words:taken(), free => [pos_integer()],
                     asked => one_for_one | simple_one_for_one, restarts => boolean()}.
%% Changed is when a child that can be restarted last started or ended, and loading has the spans in which code was loaded.
%% Calls has the first and the last call or exit signal from each origin to each supervised process.
-type watch() :: #{attempts := #{stamp() => attempt()}, processes := #{pid() => process()}, root => stamp(), changed := stamp(),
                   loading := [{stamp(), stamp()}], calls := #{{origin(), pid()} => {stamp(), stamp()}}, registries := [atom()], early := [supsim_tracing:event()]}.

%% The root is what the callback module's start/2 returns.
-spec start(module()) -> watch().
start(Callback) ->
    supsim_tracing:start(Callback),
    #{attempts => #{}, processes => #{}, changed => stamp(), loading => [], calls => #{}, registries => [], early => []}.

%% Enters all that has happened until now.
-spec sync(watch()) -> watch().
sync(#{early := Early} = Watch) ->
    {Past, Later} = supsim_tracing:events(Early),
    lists:foldl(fun({At, Pid, Event}, W) -> enter(Event, Pid, process(Pid, W), At, W) end, Watch#{early := Later}, Past).

-spec enter(tuple(), pid(), process(), stamp(), watch()) -> watch().
enter({spawn, Child, _}, Pid, Process, At, Watch) ->
    Born = set(Child, #{origin => origin(Pid, Watch), born => At}, Watch),
    case Process of
        #{making := Attempt} -> assign(Child, Attempt, Born);
        _ -> Born
    end;
enter({link, Other}, Pid, _, _, Watch) ->
    case process(Other, Watch) of
        #{origin := {Pid, _}} -> set(Other, #{linked => true}, Watch);
        _ -> Watch
    end;
enter({exit, Reason}, Pid, Process, At, Watch) ->
    Ended = set(Pid, #{exit => {At, Reason}}, lists:foldl(fun(Attempt, W) -> finish(Attempt, {error, Reason}, At, W) end, Watch, [A || #{making := A} <- [Process]])),
    case attempt_of(Pid, Ended) of
        #{result := ok} = Attempt -> release(Attempt, At, Ended);
        _ -> Ended
    end;
enter({call, MFA, Message}, Pid, Process, At, Watch) ->
    called(Message, MFA, Pid, Process, At, Watch);
enter({exception_from, MFA, {_, Reason}}, Pid, Process, At, Watch) ->
    returned({error, Reason}, MFA, Pid, Process, At, Watch);
enter({return_from, MFA, Value}, Pid, Process, At, Watch) ->
    returned(Value, MFA, Pid, Process, At, Watch);
enter(_, _, _, _, Watch) ->
    Watch.

-spec called(tuple(), mfa(), pid(), process(), stamp(), watch()) -> watch().
called({root}, MFA, Pid, _, At, Watch) when not is_map_key(root, Watch) ->
    open(#{began => At, by => root, label => <<"root">>, spec => #{id => root, type => supervisor}, ends_with => MFA}, set(Pid, #{making => At}, Watch#{root => At}));
called({name, Name}, _, Pid, _, _, Watch) ->
    set(Pid, #{name => case Name of {local, Local} -> Local; _ -> Name end}, Watch);
called({signals, Child, Reason}, MFA, Pid, Caller, At, Watch) ->
    case {attempt_of(Child, Watch), process(Child, Watch)} of
        {#{by := Pid}, _} when Reason =:= kill -> set(Child, #{killed => true}, Watch);
        {#{by := Pid}, Process} when is_map_key(signal, Process); is_map_key(exit, Process) -> Watch;
        {#{by := Pid}, _} -> set(Child, #{signal => {At, Reason}}, Watch);
        _ -> called({calls, Child}, MFA, Pid, Caller, At, Watch)
    end;
called({calls, Callee}, _, Pid, _, At, #{calls := Calls, processes := Processes} = Watch) when is_map_key(attempt, map_get(Callee, Processes)) ->
    Watch#{calls := maps:update_with({origin(Pid, Watch), Callee}, fun({First, _}) -> {First, At} end, {At, At}, Calls)};
called({counts_cores}, _, Pid, Process, _, Watch) ->
    Keys = [Key || #{making := Key} <- [Process]] ++ [Key || #{began := Key} <- [attempt_of(Pid, Watch)]],
    lists:foldl(fun(Key, W) -> amend(Key, #{counts_cores => true}, W) end, Watch, lists:sublist(Keys, 1));
called({loads}, _, Pid, _, At, Watch) ->
    set(Pid, #{loading => At}, Watch);
called({listens, How}, _, Pid, _, _, Watch) ->
    set(Pid, #{listening => How}, Watch);
called({registry, Options}, _, _, _, _, #{registries := Unique} = Watch) when is_list(Options) ->
    Watch#{registries := [Name || lists:member({keys, unique}, Options), {name, Name} <- Options] ++ Unique};
called({init, Module, Argument}, MFA, Pid, Process, At, Watch) ->
    Known = set(Pid, #{callback => {Module, Argument}}, Watch),
    case Process of
        #{origin := {Owner, none}, linked := true} ->
            Id = case Process of #{name := Name} -> Name; _ when Module =:= 'Elixir.Supervisor.Default' -> 'Elixir.Supervisor'; _ -> Module end,
            {Label, Labelled} = label(Owner, Id, Known),
            Attempt = #{began => At, by => Owner, label => Label, spec => #{id => Id, type => supervisor}, ends_with => MFA, owned => true},
            assign(Pid, At, open(Attempt, Labelled));
        _ -> Known
    end;
called({flags, Flags}, _, Pid, #{callback := _}, _, Watch) ->
    try set(Pid, #{flags => supsim_tree:flags(Flags)}, Watch) catch _:_ -> Watch end; % the supervisor refuses such flags too
called({specs, Specs}, _, Pid, #{flags := _} = Process, _, Watch) when not is_map_key(specs, Process) ->
    try set(Pid, #{specs => lists:map(fun supsim_tree:spec/1, Specs)}, Watch) catch _:_ -> Watch end;
called({adds, What, Caller}, _, Pid, _, _, Watch) ->
    set(Pid, #{adding => {What, origin(Caller, Watch)}}, Watch);
called({starts, Child}, MFA, Pid, #{flags := #{strategy := Strategy}, specs := _} = Process, At, Watch) when not is_map_key(making, Process) ->
    {Attempt, Labelled} = case Strategy of
        simple_one_for_one -> instance(Child, Pid, Process, Watch);
        _ -> child(Child, Pid, Process, Watch)
    end,
    open(Attempt#{began => At, by => Pid, ends_with => MFA}, set(Pid, #{making => At}, unset(Pid, adding, Labelled)));
called(_, _, _, _, _, Watch) ->
    Watch.

%% A child has the spec that start_child has just brought, or that of its last start, or else the one from init.
-spec child(term(), pid(), process(), watch()) -> {map(), watch()}.
child(Id, Pid, #{specs := Specs} = Process, Watch) ->
    {Label, Labelled} = label(Pid, Id, Watch),
    Last = [maps:with([spec, adder], attempt(Key, Watch)) || #{children := #{Label := Key}} <- [Process]],
    Added = [#{spec => supsim_tree:spec(Spec), adder => Adder} || #{adding := {Spec, Adder}} <- [Process], id(Spec) =:= {ok, Id}],
    Static = [#{spec => Spec} || Spec <- Specs, id(Spec) =:= {ok, Id}],
    Known = case {Last, Static} of
        {[], _} -> Static ++ Added;
        {_, [_ | _]} -> Last; % a start_child for a spec from init is mostly refused
        _ -> Added ++ Last
    end,
    {(hd(Known ++ [#{spec => #{id => Id}}]))#{label => Label}, Labelled}.

-spec id(term()) -> {ok, term()} | error.
id(#{id := Id}) -> {ok, Id};
id(Spec) when tuple_size(Spec) =:= 6 -> {ok, element(1, Spec)};
id(_) -> error.

%% A restart keeps its number. A new instance takes the lowest one that is free, so a worker that is replaced keeps its path too.
%% One that nobody has asked for, as in a ConsumerSupervisor, counts as added by the pool.
-spec instance(term(), pid(), process(), watch()) -> {map(), watch()}.
instance(Start, Pid, #{specs := Templates} = Process, Watch) ->
    Children = maps:get(children, Process, #{}),
    Free = maps:get(free, Process, []),
    Same = [{N, Last} || N <- Free, #{start := S} = Last <- [attempt(maps:get(integer_to_binary(N), Children), Watch)], S =:= Start],
    Number = hd([N || {N, _} <- Same] ++ Free ++ [map_size(Children) + 1]),
    Known = case {Process, Same} of
        {#{adding := {{MFA, Restart, Shutdown, Type, _}, Adder}}, _} ->
            #{spec => #{id => child, start => MFA, restart => Restart, shutdown => Shutdown, type => Type}, adder => Adder};
        {#{adding := {_, Adder}}, _} -> #{spec => hd(Templates ++ [#{id => child}]), adder => Adder};
        {_, [{_, Last} | _]} -> maps:with([spec, adder], Last);
        _ -> #{spec => hd(Templates ++ [#{id => child}]), adder => {Pid, none}}
    end,
    {Known#{label => integer_to_binary(Number), start => Start, number => Number}, set(Pid, #{free => Free -- [Number]}, Watch)}.

-spec returned(term(), mfa(), pid(), process(), stamp(), watch()) -> watch().
returned(_, {code, _, _}, _, #{loading := From}, At, #{loading := Spans} = Watch) ->
    Watch#{loading := [{From, At} | Spans]};
returned({ok, Socket}, {Module, _, _}, Pid, #{listening := How} = Process, _, Watch) when Module =:= gen_tcp; Module =:= gen_udp ->
    set(Pid, #{sockets => [{How, Socket} | maps:get(sockets, Process, [])]}, Watch);
returned(Value, {_, init, 1}, Pid, _, At, Watch) ->
    Result = case Value of ignore -> ignore; {Failed, Why} when Failed =:= stop; Failed =:= error -> {error, Why}; _ -> {ok, Pid} end,
    Known = set(Pid, dynamic_flags(Value), Watch),
    case attempt_of(Pid, Known) of
        #{owned := true, began := Key} -> finish(Key, Result, At, Known);
        _ -> Known
    end;
returned(Value, MFA, Pid, #{making := Key}, At, Watch) ->
    case attempt(Key, Watch) of
        #{ends_with := MFA} -> finish(Key, Value, At, unset(Pid, making, Watch));
        _ -> Watch
    end;
returned(_, _, _, _, _, Watch) ->
    Watch.

%% The init of a DynamicSupervisor or a ConsumerSupervisor returns its flags in its state.
-spec dynamic_flags(term()) -> process().
dynamic_flags(Value) when tuple_size(Value) >= 2, is_map_key(max_restarts, element(2, Value)) ->
    #{max_restarts := Intensity, max_seconds := Period} = State = element(2, Value),
    #{flags => maps:merge(maps:with([max_children], State), supsim_tree:flags({simple_one_for_one, Intensity, Period})),
      specs => [supsim_tree:spec(Template) || #{template := Template} <- [State]]};
dynamic_flags(_) ->
    #{}.

-spec open(attempt(), watch()) -> watch().
open(#{began := Key, by := By, label := Label} = Attempt, #{attempts := Attempts} = Watch) ->
    Children = maps:get(children, process(By, Watch), #{}),
    touch(Attempt, Key, set(By, #{children => Children#{Label => Key}}, Watch#{attempts := Attempts#{Key => Attempt}})).

-spec finish(stamp(), term(), stamp(), watch()) -> watch().
finish(Key, {ok, Pid, _}, At, Watch) ->
    finish(Key, {ok, Pid}, At, Watch);
finish(Key, {ok, Pid}, At, Watch) when is_pid(Pid) ->
    Started = assign(Pid, Key, amend(Key, #{ended => At, result => ok}, Watch)),
    case {attempt_of(Pid, Watch), process(Pid, Watch)} of
        {#{began := Other}, _} when Other < Key -> finish(Key, ignore, At, Watch); % it has returned a process of the tree, such as self()
        {_, #{exit := _}} -> release(attempt(Key, Started), At, Started);
        _ -> touch(attempt(Key, Started), At, Started)
    end;
finish(Key, Value, At, Watch) ->
    Result = case Value of {ok, undefined} -> ignore; ignore -> ignore; {error, _} -> Value; _ -> {error, Value} end,
    release(attempt(Key, Watch), At, amend(Key, #{ended => At, result => Result}, Watch)).

%% The child has ended, or did not start.
-spec release(attempt(), stamp(), watch()) -> watch().
release(#{number := Number, by := Pool} = Attempt, At, Watch) ->
    touch(Attempt, At, set(Pool, #{free => ordsets:add_element(Number, maps:get(free, process(Pool, Watch), []))}, Watch));
release(Attempt, At, Watch) ->
    touch(Attempt, At, Watch).

%% Temporary children, such as tasks, may come and go in a tree that is at rest.
-spec touch(attempt(), stamp(), watch()) -> watch().
touch(#{spec := #{restart := temporary}}, _, Watch) -> Watch;
touch(_, At, #{changed := Changed} = Watch) -> Watch#{changed := max(At, Changed)}.

%% Enters the answer to which_children of a supervisor that cannot be traced. Its children count as started when they were spawned.
-spec adopt(pid(), [{term(), pid() | atom(), atom(), term()}], watch()) -> watch().
adopt(Supervisor, Children, Watch) ->
    #{began := Began} = attempt_of(Supervisor, Watch),
    Birth = fun(#{born := Born}) when Born > Began -> Born; (_) -> stamp() end,
    New = lists:sort([{Birth(process(Pid, Watch)), Pid, Id, Type} || {Id, Pid, Type, _} <- Children, is_pid(Pid), attempt_of(Pid, Watch) =:= none]),
    Ids = [Id || {Id, _, _, _} <- Children],
    Numbered = lists:member(undefined, Ids) orelse length(lists:usort(Ids)) < length(Ids) orelse is_ranch(Supervisor),
    Adopt = fun({Born, Pid, Id, Type}, W) ->
        Spec = case is_ranch(Supervisor) of
            true -> #{id => child, type => Type, restart => temporary};
            false -> #{id => Id, type => Type}
        end,
        {Attempt, Labelled} = case Numbered of
            true -> instance(Pid, Supervisor, (process(Supervisor, W))#{specs => [Spec#{id := child}]}, W);
            false -> child(Id, Supervisor, (process(Supervisor, W))#{specs => [Spec]}, W)
        end,
        finish(Born, {ok, Pid}, Born, open(Attempt#{began => Born, by => Supervisor, ends_with => none}, Labelled))
    end,
    lists:foldl(Adopt, set(Supervisor, #{asked => if Numbered -> simple_one_for_one; true -> one_for_one end, restarts => not is_ranch(Supervisor)}, Watch), New).

%% Ranch's supervisor of connections gives them all one id, and never restarts one.
-spec is_ranch(pid()) -> boolean().
is_ranch(Pid) -> element(1, proc_lib:translate_initial_call(Pid)) =:= ranch_conns_sup.

-spec label(pid(), term(), watch()) -> {binary(), watch()}.
label(Parent, Id, Watch) ->
    {Label, Taken} = supsim_words:label(Id, maps:get(labels, process(Parent, Watch), #{})),
    {Label, set(Parent, #{labels => Taken}, Watch)}.

-spec assign(pid(), stamp(), watch()) -> watch().
assign(Pid, Key, Watch) -> set(Pid, #{attempt => Key}, amend(Key, #{pid => Pid}, Watch)).

-spec amend(stamp(), map(), watch()) -> watch().
amend(Key, More, #{attempts := Attempts} = Watch) -> Watch#{attempts := Attempts#{Key := maps:merge(attempt(Key, Watch), More)}}.

-spec set(pid() | root, process(), watch()) -> watch().
set(Pid, More, #{processes := Processes} = Watch) -> Watch#{processes := Processes#{Pid => maps:merge(process(Pid, Watch), More)}}.

-spec unset(pid(), atom(), watch()) -> watch().
unset(Pid, Key, #{processes := Processes} = Watch) -> Watch#{processes := Processes#{Pid => maps:remove(Key, process(Pid, Watch))}}.

-spec origin(pid(), watch()) -> origin().
origin(Pid, Watch) -> {Pid, maps:get(making, process(Pid, Watch), none)}.
