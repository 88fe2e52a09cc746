%% Decides what each call of simulated code goes to, and loads rewritten copies of modules as they are needed.
%% It is the error handler of simulated processes.
-module(supsim_code).
-export([prepare/2, target/3, copy_name/1, checked/3, refuse/2, undefined_function/3, undefined_lambda/3]).

%% Loads the copies of these modules now. Impl is the name of the same supervisor on the real clock.
-spec prepare(Impl :: binary(), [module()]) -> ok.
prepare(Impl, Modules) ->
    persistent_term:put(supsim_code, Impl),
    supsim_identity:prepare(),
    lists:foreach(fun load/1, Modules).

%% The module that has the function for simulated code, or checked if the call must go through checked/3.
-spec target(module(), atom(), arity()) -> module() | checked.
target(erlang, Function, Arity) ->
    Outside = [halt, open_port, port_command, port_call, port_control, port_close, port_connect, port_info, ports,
               processes, registered, process_info, process_flag, process_display, suspend_process, resume_process,
               spawn_request, spawn_monitor, exit_signal, nodes, monitor_node, statistics, memory, system_flag,
               system_monitor, trace, trace_pattern, load_nif, nif_error],
    Unsafe = lists:member(Function, Outside) orelse lists:member({Function, Arity}, [{group_leader, 2}, {garbage_collect, 2}, {exit, 3}, {link, 2}]),
    stand_in([supsim_erlang, supsim_time], Function, Arity, case Unsafe of true -> checked; false -> erlang end);
target(os, Function, Arity) ->
    stand_in([supsim_time], Function, Arity, case lists:member(Function, [getenv, type, version]) of true -> os; false -> checked end);
target(timer, Function, Arity) ->
    Plain = lists:member(Function, [tc, now_diff, seconds, minutes, hours, hms]),
    stand_in([supsim_timer], Function, Arity, case Plain of true -> copy_name(timer); false -> checked end);
target(supsim_run, _, _) -> supsim_process;
target(persistent_term, get, _) -> persistent_term;
target(application, get_env, _) -> application;
target(Module, _, _) when not is_atom(Module) -> Module;
target(Module, _, _) ->
    case persistent_term:get({supsim_code, Module}, undefined) of
        undefined -> persistent_term:put({supsim_code, Module}, treatment(Module)), treatment(Module);
        Known -> Known
    end.

-spec stand_in([module()], atom(), arity(), Otherwise :: module() | checked) -> module() | checked.
stand_in(Modules, Function, Arity, Otherwise) ->
    hd([Module || Module <- Modules, erlang:function_exported(Module, Function, Arity)] ++ [Otherwise]).

%% Modules that only compute, or only print, are left as they are. Any other is rewritten.
-spec treatment(module()) -> module() | checked.
treatment(Module) ->
    Erlang = [lists, maps, dict, orddict, sets, ordsets, gb_sets, gb_trees, queue, array, proplists, string, binary,
              unicode, re, math, base64, filename, io, io_lib, logger, error_logger, erl_error, code,
              supsim_reason, supsim_probe],
    Elixir = ['Kernel', 'Enum', 'List', 'Map', 'MapSet', 'Keyword', 'Access', 'Tuple', 'Range', 'String', 'String.Chars',
              'Atom', 'Integer', 'IO', 'Logger', 'Exception', 'ArgumentError', 'RuntimeError', 'Code'],
    Shared = [ets, atomics, counters, persistent_term, application, file, prim_file, dets, mnesia, global, pg, rpc, erpc,
              net_kernel, gen_tcp, gen_udp, socket, init, erts_internal],
    Plain = lists:member(Module, Erlang) orelse lists:member(atom_to_list(Module), [lists:concat(['Elixir.', Name]) || Name <- Elixir]),
    case lists:member(Module, Shared) of
        true -> checked;
        false when Plain -> Module;
        false -> copy_name(Module)
    end.

-spec copy_name(module()) -> module().
copy_name(Module) -> list_to_atom("sim$" ++ atom_to_list(Module)).

%% Memory that processes share is used in a step of its own. A table with a name would be shared by all runs.
-spec checked(module(), atom(), [term()]) -> term().
checked(Module, Function, Arguments) ->
    Own = case {Module, Function, Arguments} of
        {ets, new, [_, Options]} -> not lists:member(named_table, Options) andalso not lists:keymember(heir, 1, Options);
        {ets, give_away, _} -> false;
        {ets, setopts, _} -> false;
        {ets, _, _} -> lists:any(fun is_reference/1, Arguments) orelse Arguments =/= [] andalso is_tuple(hd(Arguments));
        _ -> Module =:= atomics orelse Module =:= counters
    end,
    Detail = case Module of ets -> " with a table that has a name or changes hands"; _ -> "" end,
    Own orelse refuse("calls ~ts:~ts/~b~ts", [Module, Function, length(Arguments), Detail]),
    supsim_process:call({shared, Module}),
    Result = apply(Module, Function, Arguments),
    case {Module, Function, Arguments} of
        {ets, info, [_, owner]} when is_pid(Result) -> supsim_process:simulated(Result);
        {ets, info, [_]} when is_list(Result) ->
            [case Item of {owner, Real} -> {owner, supsim_process:simulated(Real)}; _ -> Item end || Item <- Result];
        _ -> Result
    end.

%% Ends the adapter, because the code under test does something that cannot be simulated.
-spec refuse(string(), [term()]) -> no_return().
refuse(What, Arguments) ->
    {current_stacktrace, Stack} = process_info(self(), current_stacktrace),
    Frames = [Frame || {Module, _, _, _} = Frame <- Stack, lists:prefix("sim$", atom_to_list(Module))],
    Where = [[", in ", supsim_reason:frame(Frame)] || Frame <- lists:sublist(Frames, 1)],
    give_up("the supervisor " ++ What ++ "~ts. The scheduler does not control that: take it out of the module", Arguments ++ [Where]).

-spec give_up(string(), [term()]) -> no_return().
give_up(Format, Arguments) ->
    %% Of the runs that come to this at once, the one that gets the name speaks.
    spawn(fun() ->
        register(supsim_gives_up, self()),
        io:format(standard_error, Format ++ ", or check it on the real clock, with --impl ~ts~n", Arguments ++ [persistent_term:get(supsim_code)]),
        halt(1)
    end),
    timer:sleep(infinity).

-spec undefined_function(module(), atom(), [term()]) -> term().
undefined_function(Module, Function, Arguments) ->
    case atom_to_list(Module) of
        "sim$" ++ Name ->
            Original = list_to_atom(Name),
            Found = load(Original) andalso erlang:function_exported(Module, Function, length(Arguments)),
            apply(case Found of true -> Module; false -> Original end, Function, Arguments);
        _ ->
            error_handler:undefined_function(Module, Function, Arguments)
    end.

-spec undefined_lambda(module(), function(), [term()]) -> term().
undefined_lambda(Module, Fun, Arguments) -> error_handler:undefined_lambda(Module, Fun, Arguments).

%% Says whether there is such a module. The name of its copy serves as a lock.
-spec load(module()) -> boolean().
load(Module) ->
    Copy = copy_name(Module),
    erlang:module_loaded(Copy) orelse code:ensure_loaded(Module) =:= {module, Module} andalso begin
        {_, Monitor} = spawn_monitor(fun() ->
            try register(Copy, self()) of true -> erlang:module_loaded(Copy) orelse compile(Module)
            catch error:badarg -> timer:sleep(20)
            end
        end),
        receive
            {'DOWN', Monitor, _, _, normal} -> load(Module);
            {'DOWN', Monitor, _, _, Why} -> give_up("the module ~ts cannot be rewritten (~0tP): report that", [Module, Why, 30])
        end
    end.

-spec compile(module()) -> term().
compile(Module) ->
    Forms = case supsim_source:forms(Module) of
        {ok, Found} -> Found;
        {error, Why} -> give_up("the module ~ts has no abstract code, and ~ts: compile it with +debug_info", [Module, Why])
    end,
    {ok, Copy, Code} = compile:forms(supsim_rewrite:module(Forms), [return_errors | persistent_term:get(supsim_unoptimized)]),
    {module, Copy} = code:load_binary(Copy, [], Code).
