%% A tree with each kind of spec. Every start that import must not make writes the file "started".
-module(shop_sup).
-behaviour(supervisor).
-export([start_link/1, init/1, worker/0, bare/0, server/0, broken/0, halting/0, room/1]).

start_link(Which) -> supervisor:start_link({local, Which}, ?MODULE, Which).
room(Name) -> supervisor:start_link(?MODULE, {room, Name}).
worker() -> file:write_file("started", "a worker"), ignore.
bare() -> Pid = spawn_link(fun() -> worker() end), timer:sleep(20), {ok, Pid}.
server() -> gen_server:start_link(?MODULE, server, []).
broken() -> {ok, _} = application:get_env(shop, missing).
halting() -> halt(7).

init([]) ->
    io:format("noise~n"),
    Sup = fun(Id, Function, Arguments) -> #{id => Id, start => {?MODULE, Function, Arguments}, type => supervisor} end,
    Worker = fun(Id) -> #{id => Id, start => {gen_event, start_link, []}} end,
    {ok, {#{strategy => rest_for_one, intensity => application:get_env(shop, intensity, 5), period => 10}, [
        {db, {?MODULE, worker, []}, transient, brutal_kill, worker, [db]},
        Worker(<<"db">>), Worker({conn, 1}), Worker("a/b"), Worker('größe'),
        Worker({make_ref(), self(), fun() -> 1 end, hd(erlang:ports())}), Worker({make_ref(), self(), fun() -> 2 end, hd(erlang:ports())}),
        Sup(tuples, start_link, [tuples]), Sup(rooms, start_link, [rooms]), Sup(off, start_link, [off]), Sup(busy, start_link, [busy]),
        #{id => mislabelled, start => {supervisor, start_link, [?MODULE, {room, 1}]}},
        Sup(bare, bare, []), Sup(server, server, []), Sup(broken, broken, []), Sup(bad, start_link, [bad]), Sup(loop, start_link, [loop])]}};
init(tuples) -> {ok, {{one_for_all, 0, 1}, [{w, {shop_worker, start_link, []}, permanent, 2000, worker, dynamic}]}};
init(rooms) -> {ok, {#{strategy => simple_one_for_one}, [#{id => room, start => {?MODULE, room, []}, type => supervisor, restart => temporary}]}};
init({room, _}) -> {ok, {#{auto_shutdown => any_significant}, [#{id => s, start => {gen_event, start_link, []}, restart => transient, significant => true}]}};
init(off) -> ignore;
init(busy) ->
    {ok, _} = server(),
    proc_lib:spawn_link(fun worker/0),
    spawn(fun worker/0),
    {ok, {#{}, []}};
init(bad) -> {ok, {#{}, [#{id => x, start => {m, f, []}, restart => sometimes}]}};
init(loop) -> {ok, {#{}, [#{id => again, start => {?MODULE, start_link, [loop]}, type => supervisor}]}};
init(halt) -> halting();
init(server) -> worker().
