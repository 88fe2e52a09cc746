%% Refuses the options that this release of the VM refuses, by trying any that is unusual on the VM itself.
-module(supsim_options).
-export([check/3, try_on_vm/1]).

%% Trial calls the real function with the options.
-spec check(term(), Usual :: [term()], Trial :: fun(() -> term())) -> ok.
check(Options, Usual, Trial) ->
    case is_list(Options) andalso Options -- Usual of
        [] -> ok;
        _ ->
            try_on_vm(Trial),
            has_priority(Options) andalso supsim_code:refuse("asks for priority messages", []),
            ok
    end.

-spec has_priority([term()]) -> boolean().
has_priority(Options) ->
    lists:member(priority, Options ++ [Inner || {Tie, List} <- Options, Tie =:= link orelse Tie =:= monitor, Inner <- List]).

%% Calls a fun in a real process that then ends, so that it has no effect but its result or its error.
-spec try_on_vm(fun(() -> Result)) -> Result.
try_on_vm(Trial) ->
    {_, Ref} = spawn_monitor(fun() -> exit(try {ok, Trial()} catch error:Why -> {error, Why} end) end),
    receive
        {'DOWN', Ref, _, _, {ok, Result}} -> Result;
        {'DOWN', Ref, _, _, {error, Why}} -> error(Why)
    end.
