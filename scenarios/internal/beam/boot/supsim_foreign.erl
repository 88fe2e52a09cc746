%% Asks for the children of the supervisors that supsim_watch cannot follow, such as ranch_conns_sup.
-module(supsim_foreign).
-export([ask/1]).

-spec ask(supsim_watch:watch()) -> supsim_watch:watch().
ask(Watch) -> ask(supsim_lineage:current(Watch), #{}, Watch).

%% A child that is found may be such a supervisor too.
-spec ask([supsim_watch:attempt()], #{pid() => true}, supsim_watch:watch()) -> supsim_watch:watch().
ask([], _, Watch) ->
    Watch;
ask([#{pid := Pid, spec := Spec} | Rest], Asked, Watch) ->
    IsCandidate = not is_map_key(Pid, Asked) andalso not is_map_key(callback, supsim_lineage:process(Pid, Watch)) andalso answers(Pid),
    Children = [Reply || IsCandidate, Reply <- which_children(Pid)],
    %% A worker may only pass the question on to a supervisor.
    Own = [[Child || {_, P, _, _} = Child <- List, not is_pid(P) orelse is_child(P, Pid, Watch)] || List <- Children],
    case Own of
        [List] when List =/= []; map_get(type, Spec) =:= supervisor, Children =:= Own ->
            Adopted = supsim_watch:adopt(Pid, List, supsim_watch:sync(Watch)),
            ask(supsim_lineage:current(Adopted), Asked#{Pid => true}, Adopted);
        _ -> ask(Rest, Asked#{Pid => true}, Watch)
    end.

-spec is_child(pid(), pid(), supsim_watch:watch()) -> boolean().
is_child(Pid, Parent, Watch) ->
    case supsim_lineage:attempt_of(Pid, Watch) of #{by := By} -> By =:= Parent; none -> true end.

-spec which_children(pid()) -> [list()].
which_children(Pid) ->
    try gen_server:call(Pid, which_children, 1000) of
        List when is_list(List) -> [List || lists:all(fun({_, _, Type, _}) -> Type =:= worker orelse Type =:= supervisor; (_) -> false end, List)];
        _ -> []
    catch exit:_ -> []
    end.

%% An unknown call crashes most workers, and a spec's type may be wrong. So a process is asked only if it says itself that
%% it is a supervisor, or if the code that receives its calls has a pattern for this one.
-spec answers(pid()) -> boolean().
answers(Pid) ->
    case {proc_lib:translate_initial_call(Pid), process_info(Pid, current_function)} of
        {{supervisor, _, _}, _} -> true;
        {{supervisor_bridge, _, _}, _} -> false;
        {{Module, init, 1}, {_, {gen_server, _, _}}} -> matches([which_children], {Module, handle_call, 3});
        {_, {_, {_, _, _} = Loop}} -> matches(['$gen_call', which_children], Loop);
        _ -> false
    end.

-spec matches([atom()], mfa()) -> boolean().
matches(Atoms, {Module, Function, Arity}) ->
    %% To take a module apart is slow, and few have the atom at all.
    Mentions = case get({?MODULE, Module}) of
        undefined -> case code:get_object_code(Module) of
            {_, Code, _} -> lists:keymember(which_children, 2, [Atom || {ok, {_, [{_, All}]}} <- [beam_lib:chunks(Code, [atoms])], Atom <- All]);
            error -> false
        end;
        Known -> Known
    end,
    put({?MODULE, Module}, Mentions),
    Tests = [I || Mentions, #{{Function, Arity} := {_, Blocks}} <- [supsim_bytecode:functions(Module)], Block <- maps:values(Blocks), I <- Block,
                  is_tuple(I), element(1, I) =:= test orelse element(1, I) =:= select_val],
    lists:all(fun(Atom) -> supsim_value:contains(fun(Term) -> Term =:= Atom end, Tests) end, Atoms).
