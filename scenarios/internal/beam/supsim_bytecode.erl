%% Follows the BEAM instructions of one function on partly unknown values, and runs none of them.
%% A test of an unknown value takes both branches, and where branches meet their registers are joined.
%% BEAM code is used because every module has it, while debug information is optional.
-module(supsim_bytecode).
-export([functions/1, follow/3]).
-export_type([code/0, outcome/0, callee/0]).
-import(supsim_value, [unknown/0, tag/1, join/2]).

-type value() :: supsim_value:value().
-type label() :: non_neg_integer().
-type instruction() :: atom() | tuple().
-type code() :: {Entry :: label(), #{label() => [instruction()]}}.
%% A function that raises on some paths and returns on others counts as returning.
-type outcome() :: {ok, value()} | raises.
-type callee() :: {local | external, Module :: value(), Function :: value()} | {closure, value()}.
%% The caller is told of each call, and of each test that takes several branches.
-type hooks() :: #{call := fun((callee(), [value()]) -> outcome()), fork := fun(() -> term())}.
%% A register that is absent is unknown. The key handlers has the labels of the open try blocks, innermost first.
-type registers() :: #{{x | y, integer()} => value(), handlers := [label()]}.
-type exit() :: {goto, label(), registers()} | {return, outcome()}.

%% Reading a module does not load it, so its on_load function does not run.
-spec functions(module()) -> #{{atom(), arity()} => code()}.
functions(Module) ->
    case get({?MODULE, Module}) of
        undefined ->
            Functions = try element(6, beam_disasm:file(element(2, code:get_object_code(Module)))) catch error:_ -> [] end,
            put({?MODULE, Module}, maps:from_list([{{Name, Arity}, {Entry, blocks(Code)}} || {function, Name, Arity, Entry, Code} <- Functions])),
            functions(Module);
        Known -> Known
    end.

-spec blocks([instruction()]) -> #{label() => [instruction()]}.
blocks(Code) ->
    Add = fun({label, Label}, {Block, Blocks}) -> {[{jump, {f, Label}}], Blocks#{Label => Block}};
             (Instruction, {Block, Blocks}) -> {[Instruction | Block], Blocks}
          end,
    element(2, lists:foldr(Add, {[], #{}}, Code)).

-spec follow(code(), [value()], hooks()) -> outcome().
follow({Entry, Blocks}, Arguments, Hooks) ->
    Registers = maps:from_list([{handlers, []} | lists:zip(arguments(length(Arguments)), Arguments)]),
    settle([Entry], #{Entry => Registers}, raises, Blocks, Hooks).

%% Follows each block again until the registers at its label no longer change.
-spec settle([label()], #{label() => registers()}, outcome(), #{label() => [instruction()]}, hooks()) -> outcome().
settle([], _, Outcome, _, _) -> Outcome;
settle([Label | Pending], AtLabel, Outcome, Blocks, Hooks) ->
    Take = fun({return, Returned}, {P, At, O}) -> {P, At, either(O, Returned)};
              ({goto, To, New}, {P, At, O}) ->
                  case merge(maps:get(To, At, New), New) of
                      Same when Same =:= map_get(To, At) -> {P, At, O};
                      Merged -> {ordsets:add_element(To, P), At#{To => Merged}, O}
                  end
           end,
    {Left, Reached, Joined} = lists:foldl(Take, {Pending, AtLabel, Outcome}, block(maps:get(Label, Blocks, []), map_get(Label, AtLabel), Hooks)),
    settle(Left, Reached, Joined, Blocks, Hooks).

-spec either(outcome(), outcome()) -> outcome().
either(raises, Outcome) -> Outcome;
either(Outcome, raises) -> Outcome;
either({ok, A}, {ok, B}) -> {ok, join(A, B)}.

-spec merge(registers(), registers()) -> registers().
merge(Old, New) ->
    maps:map(fun(handlers, Labels) -> Labels; (Register, Value) -> join(Value, read(Register, New)) end, Old).

%% Within a try block, any instruction may go to the handler.
-spec block([instruction()], registers(), hooks()) -> [exit()].
block([], _, _) -> [];
block([Instruction | Rest], #{handlers := Handlers} = R, #{fork := Fork} = Hooks) ->
    Next = step(Instruction, R, Hooks),
    length(Next) > 1 andalso Fork(),
    [{goto, Handler, without_x(R)} || Handler <- lists:sublist(Handlers, 1)]
        ++ lists:flatmap(fun(#{} = After) -> block(Rest, After, Hooks); (Exit) -> [Exit] end, Next).

%% Registers in the result stand for going on with the next instruction.
-spec step(instruction(), registers(), hooks()) -> [registers() | exit()].
step(return, R, _) -> [{return, {ok, read({x, 0}, R)}}];
step({Jump, To}, R, _) when Jump =:= jump; Jump =:= wait; Jump =:= loop_rec_end -> goto(To, R);
step({move, From, To}, R, _) -> [write(To, read(From, R), R)];
step({swap, A, B}, R, _) -> [write(A, read(B, R), write(B, read(A, R), R))];
step({trim, N, _}, R, _) -> [maps:from_list([{case Key of {y, Y} -> {y, Y - N}; _ -> Key end, Value} || {Key, Value} <- maps:to_list(R)])];
step({Open, _, {f, Handler}}, #{handlers := Outer} = R, _) when Open =:= 'try'; Open =:= 'catch' -> [R#{handlers := [Handler | Outer]}];
step({try_end, _}, #{handlers := [_ | Outer]} = R, _) -> [R#{handlers := Outer}];
step({Close, _}, #{handlers := [_ | Outer]} = R, _) when Close =:= try_case; Close =:= catch_end -> [without_x(R#{handlers := Outer})];

step({put_list, Head, Tail, To}, R, _) -> [write(To, [read(Head, R) | read(Tail, R)], R)];
step({put_tuple2, To, {list, Items}}, R, _) -> [write(To, list_to_tuple(read_all(Items, R)), R)];
step({make_fun3, Code, _, _, To, {list, Free}}, R, _) -> [write(To, supsim_value:opaque({closure, Code, read_all(Free, R)}), R)];
step({get_list, From, Head, Tail}, R, _) -> [write(Head, bif(hd, [read(From, R)]), write(Tail, bif(tl, [read(From, R)]), R))];
step({get_hd, From, To}, R, _) -> [write(To, bif(hd, [read(From, R)]), R)];
step({get_tl, From, To}, R, _) -> [write(To, bif(tl, [read(From, R)]), R)];
step({get_tuple_element, From, Index, To}, R, _) -> [write(To, bif(element, [Index + 1, read(From, R)]), R)];
step({set_tuple_element, Value, Tuple, Index}, R, _) -> [write(Tuple, bif(setelement, [Index + 1, read(Tuple, R), read(Value, R)]), R)];
step({Put, _, From, To, _, {list, Pairs}}, R, _) when Put =:= put_map_assoc; Put =:= put_map_exact ->
    [write(To, lists:foldl(fun({K, V}, Map) -> bif(maps, put, [read(K, R), read(V, R), Map]) end, read(From, R), pairs(Pairs)), R)];
step({get_map_elements, Else, From, {list, Pairs}}, R, _) ->
    Get = fun({Key, To}, Written) -> write(To, bif(map_get, [read(Key, R), read(From, R)]), Written) end,
    branch([bif(is_map_key, [read(Key, R), read(From, R)]) || {Key, _} <- pairs(Pairs)], lists:foldl(Get, R, pairs(Pairs)), goto(Else, R));
step({gc_bif, Name, Else, _, Arguments, To}, R, Hooks) -> step({bif, Name, Else, Arguments, To}, R, Hooks);
step({bif, Name, Else, Arguments, To}, R, _) ->
    case supsim_value:bif(erlang, Name, read_all(Arguments, R)) of
        {ok, Value} -> [write(To, Value, R) | [Exit || tag(Value) =/= none, Exit <- goto(Else, R)]];
        raises -> goto(Else, R)
    end;

step({select_val, From, Else, {list, Cases}}, R, _) -> select(read(From, R), Cases, Else, R);
step({select_tuple_arity, From, Else, {list, Cases}}, R, _) -> select(bif(tuple_size, [read(From, R)]), Cases, Else, R);
step({test, has_map_fields, Else, From, {list, Keys}}, R, _) ->
    branch([bif(is_map_key, [Key, read(From, R)]) || Key <- read_all(Keys, R)], R, goto(Else, R));
step({test, Name, Else, Arguments} = Instruction, R, _) when is_list(Arguments) ->
    case test(Name, read_all(Arguments, R)) of
        other -> other(Instruction, R);
        Answers -> branch(Answers, R, goto(Else, R))
    end;

step({call, N, {M, F, _}}, R, Hooks) -> call({local, M, F}, N, R, Hooks);
step({call_ext, N, {extfunc, M, F, _}}, R, Hooks) -> call({external, M, F}, N, R, Hooks);
step({apply, N}, R, Hooks) -> call({external, read({x, N}, R), read({x, N + 1}, R)}, N, R, Hooks);
step({call_fun, N}, R, Hooks) -> call({closure, read({x, N}, R)}, N, R, Hooks);
step({call_fun2, _, N, Fun}, R, Hooks) -> call({closure, read(Fun, R)}, read(N, R), R, Hooks);
step({call_only, N, To}, R, Hooks) -> block([{call, N, To}, return], R, Hooks);
step({call_last, N, To, _}, R, Hooks) -> block([{call, N, To}, return], R, Hooks);
step({call_ext_only, N, To}, R, Hooks) -> block([{call_ext, N, To}, return], R, Hooks);
step({call_ext_last, N, To, _}, R, Hooks) -> block([{call_ext, N, To}, return], R, Hooks);
step({apply_last, N, _}, R, Hooks) -> block([{apply, N}, return], R, Hooks);

step(Raise, _, _) when Raise =:= if_end; Raise =:= raw_raise -> [];
step(Instruction, R, _) when is_atom(Instruction); element(1, Instruction) =:= make_fun2 -> [without_x(R)];
step(Instruction, R, _) ->
    case lists:member(element(1, Instruction), [func_info, badmatch, badrecord, case_end, try_case_end, raise]) of
        true -> [];
        false -> other(Instruction, R)
    end.

%% Any other instruction, also one of a later OTP, may write each register and go to each label that it mentions.
-spec other(instruction(), registers()) -> [registers() | exit()].
other(Instruction, R) ->
    Mentioned = operands(Instruction),
    After = maps:without(Mentioned, R),
    [After | [Exit || Operand <- Mentioned, Exit <- goto(Operand, After)]].

-spec operands(term()) -> [{x | y | f, integer()}].
operands({literal, _}) -> [];
operands({Kind, N} = Operand) when is_integer(N), (Kind =:= x orelse Kind =:= y orelse Kind =:= f) -> [Operand];
operands(Tuple) when is_tuple(Tuple) -> operands(tuple_to_list(Tuple));
operands([Head | Tail]) -> operands(Head) ++ operands(Tail);
operands(_) -> [].

%% A test passes if all of its answers are true.
-spec test(atom(), [value()]) -> [value()] | other.
test(is_nil, [A]) -> [bif('=:=', [A, []])];
test(is_nonempty_list, [A]) -> [bif(is_list, [A]), bif('=/=', [A, []])];
test(test_arity, [A, Size]) -> [bif('=:=', [bif(tuple_size, [A]), Size])];
test(is_tagged_tuple, [A, Size, Tag]) -> [bif(is_tuple, [A]), bif('=:=', [bif(element, [1, A]), Tag]) | test(test_arity, [A, Size])];
test(Name, Arguments) ->
    Bifs = #{is_eq_exact => '=:=', is_ne_exact => '=/=', is_eq => '==', is_ne => '/=', is_lt => '<', is_ge => '>=',
             is_function2 => is_function, is_bitstr => is_bitstring},
    case is_map_key(Name, Bifs) orelse erl_internal:new_type_test(Name, length(Arguments)) of
        true -> [bif(maps:get(Name, Bifs, Name), Arguments)];
        false -> other
    end.

-spec branch([value()], registers() | exit(), [exit()]) -> [registers() | exit()].
branch(Answers, Then, Else) ->
    case {lists:member(false, Answers), lists:usort(Answers)} of
        {true, _} -> Else;
        {_, [true]} -> [Then];
        _ -> [Then | Else]
    end.

-spec select(value(), [term()], {f, label()}, registers()) -> [exit()].
select(_, [], Else, R) -> goto(Else, R);
select(Value, [Case, {f, To} | Cases], Else, R) -> branch([bif('=:=', [Value, read(Case, R)])], {goto, To, R}, select(Value, Cases, Else, R)).

-spec goto(term(), registers()) -> [exit()].
goto({f, Label}, R) when Label > 0 -> [{goto, Label, R}];
goto(_, _) -> [].

-spec call(callee(), arity(), registers(), hooks()) -> [registers()].
call(Callee, Arity, R, #{call := Call}) ->
    [write({x, 0}, Value, without_x(R)) || {ok, Value} <- [Call(Callee, read_all(arguments(Arity), R))]].

-spec bif(atom(), [value()]) -> value().
bif(Function, Arguments) -> bif(erlang, Function, Arguments).

-spec bif(module(), atom(), [value()]) -> value().
bif(Module, Function, Arguments) -> case supsim_value:bif(Module, Function, Arguments) of {ok, Value} -> Value; raises -> unknown() end.

-spec read(term(), registers()) -> value().
read({tr, Register, _}, R) -> read(Register, R);
read({Kind, Value}, _) when Kind =:= atom; Kind =:= integer; Kind =:= float; Kind =:= literal; Kind =:= u -> Value;
read(nil, _) -> [];
read(N, _) when is_integer(N) -> N;
read(Register, R) -> maps:get(Register, R, unknown()).

-spec read_all([term()], registers()) -> [value()].
read_all(Operands, R) -> [read(Operand, R) || Operand <- Operands].

-spec write(term(), value(), registers()) -> registers().
write({tr, Register, _}, Value, R) -> R#{Register => Value};
write(Register, Value, R) -> R#{Register => Value}.

-spec without_x(registers()) -> registers().
without_x(R) -> maps:without([Key || {x, _} = Key <- maps:keys(R)], R).

-spec arguments(arity()) -> [{x, integer()}].
arguments(Arity) -> [{x, N} || N <- lists:seq(0, Arity - 1)].

-spec pairs([term()]) -> [{term(), term()}].
pairs([A, B | Rest]) -> [{A, B} | pairs(Rest)];
pairs([]) -> [].
