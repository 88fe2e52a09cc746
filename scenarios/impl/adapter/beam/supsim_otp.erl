%% The backend for OTP's supervisor, or for any module with its API.
-module(supsim_otp).
-export([prepare/1, under_test/1, release/0, start_link/3, config/2, can_make/1, call/3, start_instance/3]).

%% Loads the module, and returns its part of the hello. The exit status 2 says that it is a callback module.
-spec prepare(binary()) -> supsim_json:object().
prepare(Name) ->
    Module = binary_to_atom(Name, utf8),
    case code:ensure_loaded(Module) of
        {module, _} -> ok;
        {error, Why} -> refuse("cannot load the module ~ts (~w): put its .beam file on the code path, "
                               "with ERL_FLAGS=\"-pa DIR\" or ERL_LIBS~n", [Name, Why])
    end,
    Has = fun(Function, Arity) -> erlang:function_exported(Module, Function, Arity) end,
    is_callback_module(Module) andalso halt(2),
    Has(start_link, 2) orelse refuse("the module ~ts has no start_link/2, so it lacks supervisor's API~n", [Name]),
    persistent_term:put(supsim_otp, Module),
    Profile = supsim_probe:profile(Module),
    Tuples = lists:member(<<"tuples-only">>, Profile),
    persistent_term:put(supsim_tuples, Tuples),
    Calls = [{start_child, 2}, {terminate_child, 2}, {restart_child, 2}, {delete_child, 2},
             {get_childspec, 2}, {which_child, 2}, {which_children, 1}, {count_children, 1}],
    Features =
        [ordered_start, ordered_stop, arrival_order, one_for_all, rest_for_one, pool, transient, temporary, nesting,
         intensity, ignore, start_failure, slow_start, spec_check, brutal_kill, shutdown_timeout, infinity, kill,
         stop_reason, pool_calls_by_id, child_calls, reload, races, outage]
        ++ [Function || {Function, Arity} <- Calls, Has(Function, Arity)]
        ++ [names || Has(start_link, 3)]
        ++ [auto_shutdown || not Tuples, not lists:member(<<"no-auto-shutdown">>, Profile)],
    #{version => release(), features => Features, profile => Profile}.

-spec is_callback_module(module()) -> boolean().
is_callback_module(Module) ->
    Behaviours = [Name || {Key, Names} <- Module:module_info(attributes), Key =:= behaviour orelse Key =:= behavior, Name <- Names],
    Behaviours -- [supervisor, 'Elixir.Supervisor', 'Elixir.DynamicSupervisor'] =/= Behaviours
        andalso not erlang:function_exported(Module, which_children, 1).

%% Its name on the real clock, and its modules, the first of which has the API of supervisor.
-spec under_test(binary()) -> {binary(), [module()]}.
under_test(<<"supervisor">>) -> {<<"erlang">>, [supervisor]};
under_test(Name) -> {<<"erlang:", Name/binary>>, [binary_to_atom(Name, utf8)]}.

-spec refuse(string(), [term()]) -> no_return().
refuse(Format, Arguments) ->
    io:format(Format, Arguments),
    halt(1).

-spec release() -> binary().
release() ->
    Major = erlang:system_info(otp_release),
    case file:read_file(filename:join([code:root_dir(), "releases", Major, "OTP_VERSION"])) of
        {ok, Full} -> <<"OTP ", (hd(binary:split(Full, [<<"\n">>, <<"\r">>])))/binary>>;
        {error, _} -> list_to_binary(["OTP ", Major])
    end.

-spec start_link(atom(), supsim_json:object(), term()) -> term().
start_link(undefined, _, Argument) -> call(false, start_link, [supsim_child, Argument]);
start_link(Name, _, Argument) -> call(false, start_link, [{local, Name}, supsim_child, Argument]).

%% What init returns.
-spec config(supsim_json:object(), [supervisor:child_spec()]) -> {ok, {supervisor:sup_flags(), [supervisor:child_spec()]}}.
config(Tree, Specs) ->
    Flag = fun(period, Milliseconds) -> Milliseconds div 1000;
              (intensity, Count) -> Count;
              (_, Word) -> binary_to_atom(Word, utf8)
           end,
    Flags = maps:map(Flag, maps:with([strategy, intensity, period, auto_shutdown], Tree)),
    case persistent_term:get(supsim_tuples) of
        true ->
            Tuple = {maps:get(strategy, Flags, one_for_one), maps:get(intensity, Flags, 1), maps:get(period, Flags, 5)},
            {ok, {Tuple, lists:map(fun supsim_probe:as_tuple/1, Specs)}};
        false -> {ok, {Flags, Specs}}
    end.

-spec can_make(supsim_call:call()) -> boolean().
can_make(_) -> true.

-spec call(Pool :: boolean(), atom(), [term()]) -> term().
call(_, stop, [Pid, Reason]) -> gen_server:stop(Pid, Reason, infinity);
call(false, start_child, [Pid, #{} = Spec]) ->
    Taken = case persistent_term:get(supsim_tuples) of true -> supsim_probe:as_tuple(Spec); false -> Spec end,
    (persistent_term:get(supsim_otp)):start_child(Pid, Taken);
call(_, Function, Arguments) -> apply(persistent_term:get(supsim_otp), Function, Arguments).

-spec start_instance(pid(), [supervisor:child_spec()], binary()) -> term().
start_instance(Pool, _, Id) -> call(true, start_child, [Pool, [Id]]).
