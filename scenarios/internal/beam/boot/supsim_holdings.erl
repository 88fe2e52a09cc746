%% Tells what each running process of the tree holds that its successor would need, and which others it dies with.
-module(supsim_holdings).
-export([read/1]).
-export_type([holdings/0]).

%% The names are the process's own. A doubt says why it may hold another, and the links are to other processes of the tree
%% that it dies with. Its watchers would get a message if it ended.
-type holdings() :: #{traps := boolean(), names := [term()], doubts := [unicode:chardata()], links := [pid()], watchers := [pid()]}.

-spec read(supsim_watch:watch()) -> #{pid() => holdings()}.
read(Watch) ->
    Tree = maps:from_list([{Pid, true} || #{pid := Pid} <- supsim_lineage:current(Watch)]),
    Held = [{Holder, {Pid, Name}} || {Pid, Name} <- lists:uniq(names(Watch) ++ sockets(Watch)), not supsim_tree:is_volatile(Name),
                                     #{pid := Holder} <- [supsim_lineage:holder({Pid, none}, Watch)]],
    ByHolder = maps:groups_from_list(fun({Holder, _}) -> Holder end, fun({_, Pair}) -> Pair end, Held),
    maps:map(fun(Pid, _) ->
        All = maps:get(Pid, ByHolder, []),
        {Own, Others} = lists:partition(fun({P, Name}) -> P =:= Pid andalso Name =/= any_port end, All),
        Watchers = [P || {links, List} <- [process_info(Pid, links)], P <- List, is_map_key(P, Tree), traps(P)]
            ++ [P || {monitored_by, List} <- [process_info(Pid, monitored_by)], P <- List, is_map_key(P, Tree)],
        #{traps => traps(Pid), watchers => Watchers, names => [Name || {_, Name} <- Own], doubts => [doubt(Name) || {_, Name} <- Others],
          links => links([Pid], #{Pid => true}, Tree)}
    end, Tree).

-spec doubt(term()) -> unicode:chardata().
doubt(any_port) -> "it listens on a port that the system picks here";
doubt(Name) -> ["a process that it has started holds ", supsim_words:text(Name)].

-spec names(supsim_watch:watch()) -> [{pid(), term()}].
names(#{processes := Processes, registries := Registries}) ->
    [{Pid, Name} || {Pid, #{name := {via, _, _} = Name} = Process} <- maps:to_list(Processes), not is_map_key(exit, Process)]
    ++ [{whereis(Name), Name} || Name <- registered()]
    ++ [{global:whereis_name(Name), {global, Name}} || Name <- lists:sort(global:registered_names())]
    ++ [{Pid, {via, 'Elixir.Registry', {Registry, Key}}} || Registry <- lists:usort(Registries), whereis(Registry) =/= undefined,
            {Key, Pid} <- lists:sort(apply('Elixir.Registry', select, [Registry, [{{'$1', '$2', '_'}, [], [{{'$1', '$2'}}]}]]))]
    ++ [{ets:info(Table, owner), {ets, Table}} || Table <- lists:sort(ets:all()), is_atom(Table)].

-spec sockets(supsim_watch:watch()) -> [{pid(), binary() | any_port}].
sockets(#{processes := Processes}) ->
    [{owner(Socket, Pid), case Asked =/= 0 orelse lists:any(fun(Option) -> Option =:= {port, Port} end, Options) of
                              true -> iolist_to_binary([atom_to_list(Protocol), " ", inet:ntoa(Address), ":", integer_to_list(Port)]);
                              false -> any_port
                          end}
     || {Pid, #{sockets := Sockets}} <- maps:to_list(Processes), {{Protocol, Asked, Options}, Socket} <- Sockets,
        {ok, {Address, Port}} <- [inet:sockname(Socket)], is_integer(Port),
        Protocol =:= tcp orelse Asked =/= 0]. % a client's UDP socket has any port

-spec owner(term(), pid()) -> pid().
owner(Socket, Opener) -> hd([Pid || is_port(Socket), {connected, Pid} <- [erlang:port_info(Socket, connected)]] ++ [Opener]).

%% An exit also reaches a process through those outside the tree that do not trap it.
-spec links([pid()], #{pid() => true}, #{pid() => true}) -> [pid()].
links([], _, _) ->
    [];
links([Pid | Rest], Seen, Tree) ->
    New = [P || not traps(Pid), {links, Links} <- [process_info(Pid, links)], P <- Links, is_pid(P), not is_map_key(P, Seen)],
    {Found, Between} = lists:partition(fun(P) -> is_map_key(P, Tree) end, New),
    Found ++ links(Between ++ Rest, maps:merge(Seen, maps:from_keys(New, true)), Tree).

-spec traps(pid()) -> boolean().
traps(Pid) -> process_info(Pid, trap_exit) =/= {trap_exit, false}.
