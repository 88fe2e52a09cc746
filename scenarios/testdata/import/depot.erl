%% An application with all that only a boot can show. Its argument chooses the children of the root.
-module(depot).
-behaviour(application).
-export([start/2, stop/1, init/1, handle_call/3, handle_cast/2, handle_info/2, terminate/2, start_link/1, start_link/2, start_herd/0, herd/1]).

start(_, Kind) ->
    {ok, Root} = supervisor:start_link({local, depot_sup}, ?MODULE, {sup, #{intensity => application:get_env(depot, intensity, 1)}, children(Kind)}),
    [{ok, _} = supervisor:start_child(Root, worker(late, [])) || Kind =:= []],
    {ok, Root}.

stop(_) -> ok.

children([]) ->
    [worker(store, [{name, {local, store}}]),
     worker(client, [{link, store}]),
     worker(world, [{name, {global, world}}, trap, {stop, 100}]),
     worker(table, [table, {start, 200}]),
     worker(listener, [listen]),
     worker(off, [ignore]),
     worker(stuck, [trap, {stop, infinity}], #{shutdown => 50}),
     worker(mistyped, [], #{type => supervisor}),
     supervisor(untyped, #{strategy => one_for_all}, [worker({"a/b", make_ref()}, []), worker({"a/b", make_ref()}, [])], #{type => worker}),
     supervisor(server, #{strategy => rest_for_one}, [worker(socket, [{name, {local, socket}}], #{restart => transient}),
                                                      worker(acceptor, [{calls, socket}]), worker(closer, [trap, {closes, socket}])], #{}),
     worker(owner, [trap, owns]),
     pool(alike), pool(unlike),
     worker(filler, [{fill, alike, [[], [{start, 100}]]}, {fill, unlike, [[], [trap]]}]),
     #{id => herd, start => {?MODULE, start_herd, []}, type => supervisor}];
children(fails) -> [supervisor(inner, #{}, [worker(db, [fail])], #{})];
children(crashes) -> [worker(db, [crash])];
children(program) -> [worker(program, [program])];
children(start_hangs) -> [worker(program, [program, {start, infinity}])];
children(stop_hangs) -> [worker(program, [program, trap, {stop, infinity}], #{shutdown => infinity})].

worker(Id, Traits) -> worker(Id, Traits, #{}).
worker(Id, Traits, Spec) -> Spec#{id => Id, start => {?MODULE, start_link, [Traits]}}.

supervisor(Id, Flags, Children, Spec) ->
    maps:merge(#{id => Id, start => {supervisor, start_link, [?MODULE, {sup, Flags, Children}]}, type => supervisor}, Spec).

pool(Name) -> #{id => Name, start => {supervisor, start_link, [{local, Name}, ?MODULE, pool()]}, type => supervisor}.
pool() -> {sup, #{strategy => simple_one_for_one}, [worker(job, [])]}.

start_link(Traits, More) -> start_link(Traits ++ More).
start_link([ignore]) -> ignore;
start_link([{name, Name} | Traits]) -> gen_server:start_link(Name, ?MODULE, Traits, []);
start_link(Traits) -> gen_server:start_link(?MODULE, Traits, []).

init({sup, Flags, Children}) -> {ok, {Flags, Children}};
init(Traits) -> lists:foreach(fun act/1, Traits), {ok, Traits}.

act(trap) -> process_flag(trap_exit, true);
act(table) -> ets:new(stock, [named_table]);
act(listen) -> {ok, _} = gen_tcp:listen(0, [{ip, loopback}]);
act(fail) -> error(no_database);
act(crash) -> self() ! crash;
act(owns) ->
    put(pool, supervisor:start_link(?MODULE, {sup, #{strategy => simple_one_for_one}, [worker(job, [], #{restart => temporary})]})),
    act(hires);
act(hires) -> {ok, Pool} = get(pool), {ok, Job} = supervisor:start_child(Pool, [[]]), link(Job);
act(program) ->
    {os_pid, Program} = erlang:port_info(open_port({spawn, "sleep 600"}, []), os_pid),
    file:write_file("pids", [os:getpid(), " ", integer_to_list(Program), " ", atom_to_list(node())]);
act({calls, Name}) -> gen_server:call(Name, accept);
act({link, Name}) -> link(whereis(Name));
act({start, Time}) -> timer:sleep(Time);
act({fill, Pool, Instances}) -> [{ok, _} = supervisor:start_child(Pool, [Traits]) || Traits <- Instances];
act(_) -> ok.

%% No worker expects any other call.
handle_call(accept, _, Traits) -> {reply, ok, Traits};
handle_call(Request, _, _) -> file:write_file("started", io_lib:format("a call: ~p", [Request])), error(Request).
handle_cast(_, Traits) -> {noreply, Traits}.
handle_info(crash, Traits) -> {stop, lost_connection, Traits};
handle_info({'EXIT', _, killed}, [trap, owns] = Traits) -> act(hires), {noreply, Traits};
handle_info(_, Traits) -> {noreply, Traits}.

terminate(_, Traits) -> [timer:sleep(Time) || {stop, Time} <- Traits], [gen_server:stop(Name) || {closes, Name} <- Traits].

%% A supervisor that is written by hand.
start_herd() -> proc_lib:start_link(?MODULE, herd, [self()]).

herd(Parent) ->
    {ok, Member} = start_link([]),
    proc_lib:init_ack(Parent, {ok, self()}),
    answer(Member).

answer(Member) ->
    receive {'$gen_call', From, which_children} -> gen:reply(From, [{member, Member, worker, dynamic}]) end,
    answer(Member).
