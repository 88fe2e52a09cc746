%% An application whose workers do what no spec shows.
-module(kiosk).
-behaviour(application).
-export([start/2, stop/1, init/1, handle_call/3, handle_cast/2, handle_info/2, terminate/2]).

start(_, _) -> supervisor:start_link(?MODULE, root).
stop(_) -> ok.

worker(Role) -> #{id => Role, start => {gen_server, start_link, [{local, Role}, ?MODULE, Role, []]}}.

init(root) ->
    Pool = #{id => pool, start => {supervisor, start_link, [{local, pool}, ?MODULE, pool]}, type => supervisor},
    {ok, {#{intensity => application:get_env(kiosk, intensity, 3)}, [worker(flusher), worker(store), worker(client), Pool, worker(keeper)]}};
init(pool) -> {ok, {#{strategy => simple_one_for_one}, [(worker(job))#{restart => temporary}]}};
init(flusher) -> process_flag(trap_exit, true), {ok, flusher};
init(client) -> monitor(process, store), {ok, client};
init(keeper) -> self() ! fill, {ok, keeper};
init(Role) -> {ok, Role}.

handle_call(flush, _, store) -> {reply, ok, store}.
handle_cast(_, Role) -> {noreply, Role}.

%% The client crashes with the store, and the keeper replaces a job after a while.
handle_info({'DOWN', _, _, _, _}, client) -> {stop, store_is_down, client};
handle_info({'DOWN', _, _, _, _}, keeper) -> erlang:send_after(300, self(), fill), {noreply, keeper};
handle_info(fill, keeper) -> supervisor:start_child(pool, []), monitor(process, job), {noreply, keeper}.

%% The flusher needs the store, which has stopped by then.
terminate(_, flusher) -> gen_server:call(store, flush);
terminate(_, _) -> ok.
