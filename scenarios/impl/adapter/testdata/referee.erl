%% Holds the scheduler against the real VM. It prints what is wrong, and then the number of outcomes that the VM showed.
-module(referee).
-export([main/1, jitter/0, id/1, step/1, ask/2, sent/2, exited/2]).

main([Count]) ->
    logger:set_primary_config(level, none),
    [code:ensure_loaded(Module) || Module <- [supsim_erlang, supsim_time, supsim_timer]],
    persistent_term:put({supsim_code, referee}, referee),
    persistent_term:put(supsim_unoptimized, [no_copt]),
    supsim_code:prepare(<<"erlang">>, [programs]),
    Named = [named(Name, Allowed) || {Name, Allowed} <- programs:allowed()],
    Random = [random(Seed) || Seed <- lists:seq(1, list_to_integer(Count))],
    io:format("compared ~b~n", [lists:sum(Named ++ Random)]),
    halt().

named(Name, Allowed) ->
    Real = on_the_vm(Name, [], 30),
    Simulated = lists:usort([simulated(Name, [], Seed) || Seed <- lists:seq(1, 200)]),
    complain(Name, "the VM shows, and the scheduler does not give", Real -- Simulated),
    complain(Name, "the scheduler gives, and the language forbids", Simulated -- Allowed),
    complain(Name, "the language allows, and the scheduler does not give", Allowed -- Simulated),
    length(Real).

random(Seed) ->
    rand:seed(exsss, Seed),
    Kinds = {send, link, link, unlink, monitor, demonitor, trap, trap, crash, alive, poll, poll, poll, kill, boom, normal},
    Processes = 1 + rand:uniform(2),
    Operation = fun() -> {element(rand:uniform(tuple_size(Kinds)), Kinds), rand:uniform(Processes)} end,
    Scripts = [[Operation() || _ <- lists:seq(1, 8 div Processes + 1)] || _ <- lists:seq(1, Processes)],
    Real = on_the_vm(scripted, [Scripts], 100),
    complain(Scripts, "the VM shows, and the scheduler does not give", not_given(Real, Scripts, 50000)),
    length(Real).

not_given(Wanted, _, Seed) when Wanted =:= []; Seed =:= 0 -> Wanted;
not_given(Wanted, Scripts, Seed) -> not_given(Wanted -- [simulated(scripted, [Scripts], Seed)], Scripts, Seed - 1).

complain(_, _, []) -> ok;
complain(Program, What, Outcomes) -> io:format("~0p: ~s: ~0p~n", [Program, What, Outcomes]).

on_the_vm(Name, Arguments, Times) ->
    lists:usort([apart(fun() -> apply(programs, Name, Arguments) end) || _ <- lists:seq(1, Times)]).

simulated(Name, Arguments, Seed) ->
    apart(fun() ->
        supsim_scheduler:init(referee, #{seed => erlang:phash2(Seed), pct => Seed rem 2 =:= 0}),
        put(main, supsim_scheduler:spawn(fun() -> exit({outcome, supsim_erlang:apply(programs, Name, Arguments)}) end)),
        Outcome = run(),
        supsim_scheduler:stop(),
        Outcome
    end).

run() ->
    case {supsim_scheduler:run(10000), get(outcome), supsim_clock:next()} of
        {_, {outcome, Outcome}, _} -> Outcome;
        {idle, undefined, Due} when Due =/= never -> supsim_clock:advance(), run();
        Other -> Other
    end.

apart(Fun) ->
    {_, Ref} = spawn_monitor(fun() -> exit({outcome, Fun()}) end),
    receive {'DOWN', Ref, _, _, {outcome, Outcome}} -> Outcome; {'DOWN', Ref, _, _, Crash} -> {crash, Crash} end.

jitter() -> get('$supsim') =:= undefined andalso [erlang:yield() || _ <- lists:seq(1, erlang:phash2(make_ref(), 4))].

id(Term) -> Term.

step(_) -> ok.
ask(_, _) -> ok.
sent(_, _) -> ok.
exited(Pid, Reason) -> Pid =:= get(main) andalso put(outcome, Reason).
