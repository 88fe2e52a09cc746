%% An application whose start does more than start its root. A worker that runs writes the file "started".
-module(starts).
-behaviour(application).
-export([start/2, stop/1, init/1, worker/0, adding_handler/1, log/2]).

start(_, helper_first) -> {ok, _} = supervisor(first), supervisor(second);
start(_, helper_last) -> {ok, Root} = supervisor(first), {ok, _} = supervisor(second), {ok, Root, state};
start(_, fails_after_root) -> {ok, _} = supervisor(first), Root = supervisor(after_failure), gen_server:call(bus, hello), Root;
start(_, needs_process) -> {ok, _} = supervisor(first), supervisor(gen_server:call(bus, hello));
start(_, needs_table) -> ets:insert(routes, {a, b}), supervisor(first);
start(_, worker) -> worker();
start(_, indirect) ->
    {ok, _} = application:ensure_all_started(dep),
    ok = application:start(dep),
    {ok, _} = supervisor:start_child(kernel_safe_sup, #{id => w, start => {?MODULE, worker, []}}),
    {ok, _} = timer:apply_after(1, ?MODULE, worker, []),
    ok = logger:add_handler(h, ?MODULE, #{}),
    ok = gen_event:add_handler(erl_signal_server, ?MODULE, worker),
    rpc:cast(node(), ?MODULE, worker, []),
    catch rpc:block_call(node(), ?MODULE, worker, []),
    spawn(fun() -> application:start(dep) end),
    {ok, [_]} = file:consult("dep.app"),
    timer:sleep(50),
    supervisor(indirect).

supervisor(Child) -> supervisor:start_link(?MODULE, Child).
init(worker) -> worker();
init(Child) -> {ok, {#{}, [#{id => Child, start => {gen_event, start_link, []}}]}}.

worker() -> file:write_file("started", "a worker", [raw]), ignore.
adding_handler(Config) -> worker(), {ok, Config}.
log(_, _) -> ok.
stop(_) -> ok.
