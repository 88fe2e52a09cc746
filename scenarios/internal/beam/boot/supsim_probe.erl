%% Finds out what a process does when another that it watches ends. A monitor, or a link to one that traps exits, only brings
%% it a message, and it may crash, start a replacement, or go on. So the application is started again, and that other one is killed.
-module(supsim_probe).
-export([run/2, family/2]).
-export_type([reactions/0]).
-import(supsim_lineage, [process/2, path/2]).

-type watch() :: supsim_watch:watch().
%% A path without its digits. One process stands for its numbered siblings.
-type family() :: binary().
%% For each that was killed: the watchers that ended, and whether it came back.
-type reactions() :: #{family() => #{ended := [family()], back := boolean()}}.

%% In milliseconds: for all probes, for one reaction, and for a server that seems to have done with the news.
-define(BUDGET, 20000).
-define(PATIENCE, 1000).
-define(IDLE, 100).

%% Takes the attempts of the first boot that others watch, each with those, and a watch in which the application has stopped.
-spec run([{supsim_watch:attempt(), [supsim_watch:attempt()]}], watch()) -> reactions().
run(Watched, Stopped) ->
    Deadline = erlang:monotonic_time(millisecond) + ?BUDGET,
    Probes = [{family(Target, Stopped), Target, path(Target, Stopped), [path(W, Stopped) || W <- Watchers]} || {Target, Watchers} <- Watched],
    probe(lists:uniq(fun({Family, _, _, _}) -> Family end, Probes), Deadline, Stopped).

-spec family(supsim_watch:attempt(), watch()) -> family().
family(Attempt, Watch) -> << <<C>> || <<C>> <= supsim_lineage:path_text(Attempt, Watch), C < $0 orelse C > $9 >>.

-spec probe([{family(), supsim_watch:attempt(), [binary()], [[binary()]]}], integer(), watch()) -> reactions().
probe([], _, _) ->
    #{};
probe([{Family, #{spec := Spec}, Path, Watchers} | Rest], Deadline, Stopped) ->
    case erlang:monotonic_time(millisecond) < Deadline andalso supsim_boot:again([Path | Watchers], Stopped) of
        {ok, Booted} ->
            Find = fun(Paths) -> [Attempt || P <- Paths, Attempt <- supsim_lineage:find(P, Booted)] end,
            {Reaction, Watch} = kill(hd(Find([Path])), maps:get(restart, Spec, permanent) =:= temporary, Find(Watchers), Booted),
            case supsim_boot:stop_wholly(element(2, supsim_boot:settle(0, Watch))) of
                {ok, Again} -> (probe(Rest, Deadline, Again))#{Family => Reaction};
                {busy, _} -> #{Family => Reaction}
            end;
        _ -> #{}
    end.

%% The supervisors are suspended meanwhile, or a group restart could stop a watcher before it reacts. A temporary child causes none,
%% and its supervisor must be there to start a replacement.
-spec kill(supsim_watch:attempt(), boolean(), [supsim_watch:attempt()], watch()) -> {#{ended := [family()], back := boolean()}, watch()}.
kill(#{pid := Pid} = Target, IsTemporary, Watchers, Booted) ->
    Suspended = [P || not IsTemporary, #{pid := P} <- supsim_lineage:current(Booted) -- [Target | Watchers], is_map_key(flags, process(P, Booted)),
                      try erlang:suspend_process(P) catch error:_ -> false end],
    exit(Pid, kill),
    IsBack = fun(W) -> [P || #{pid := P} <- supsim_lineage:find(path(Target, Booted), W), P =/= Pid] =/= [] end,
    HasReacted = fun(W) ->
        IsBack(W) orelse not IsTemporary andalso lists:all(fun(#{pid := P}) -> is_idle(process_info(P, [message_queue_len, current_function])) end, Watchers)
    end,
    receive after ?IDLE -> ok end,
    {_, Watch} = supsim_boot:await(HasReacted, ?PATIENCE, Booted),
    [try erlang:resume_process(P) catch error:_ -> false end || P <- Suspended],
    Ended = [family(Watcher, Watch) || #{pid := P} = Watcher <- Watchers, ended_unasked(process(P, Watch), process(maps:get(by, Watcher), Watch))],
    {#{ended => Ended, back => IsBack(Watch) andalso Ended =:= []}, Watch}.

-spec is_idle([tuple()] | undefined) -> boolean().
is_idle([{_, 0}, {_, {Module, _, _}}]) -> lists:member(Module, [gen_server, gen_statem, gen_event, erlang]); % the last if it hibernates
is_idle(Info) -> Info =:= undefined.

-spec ended_unasked(supsim_watch:process(), supsim_watch:process()) -> boolean().
ended_unasked(#{exit := Own}, #{exit := Parents}) when Parents < Own -> false;
ended_unasked(Process, _) -> is_map_key(exit, Process) andalso not is_map_key(signal, Process) andalso not is_map_key(killed, Process).
