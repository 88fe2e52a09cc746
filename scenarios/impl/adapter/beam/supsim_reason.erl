%% Exit reasons, between the protocol's text and terms. No text from a scenario becomes an atom.
-module(supsim_reason).
-export([term/1, text/1, failure/1, frame/1]).

-spec term(binary()) -> term().
term(<<"normal">>) -> normal;
term(<<"shutdown">>) -> shutdown;
term(<<"killed">>) -> killed;
term(<<"shutdown:", Term/binary>>) -> {shutdown, Term};
term(Crash) -> {crash, Crash}.

-spec text(term()) -> binary().
text(Reason) when Reason =:= normal; Reason =:= shutdown; Reason =:= killed -> atom_to_binary(Reason, utf8);
text({shutdown, Term}) when is_binary(Term) -> <<"shutdown:", Term/binary>>;
text({shutdown, Term}) -> <<"shutdown:", (printed(Term))/binary>>;
text({crash, Crash}) when is_binary(Crash) -> Crash;
text(Reason) -> printed(Reason).

%% Why a start or a call has failed. Of a scripted failure, the spec that comes with it tells nothing new.
-spec failure(term()) -> binary().
failure({Tag, Why}) when Tag =:= error; Tag =:= 'EXIT' -> failure(Why);
failure({supsim_start_failed, _}) -> printed(supsim_start_failed);
failure(Why) -> printed(Why).

%% Any term, for people. A crash tells where it happened, which the arguments in its stack would crowd out.
-spec printed(term()) -> binary().
printed(Term) -> unicode:characters_to_binary(words(Term)).

-spec words(term()) -> unicode:chardata().
words({Why, [{_, _, _, _} | _] = Stack} = Term) ->
    try [short(Why), " in ", lists:join(", called by ", lists:map(fun frame/1, lists:sublist(lists:dropwhile(fun stands_in/1, Stack), 3)))]
    catch error:_ -> short(Term)
    end;
words(Term) ->
    short(Term).

%% Where the scheduler raises an error in place of the VM.
-spec stands_in(tuple()) -> boolean().
stands_in(Frame) -> lists:member(element(1, Frame), [supsim_process, supsim_erlang, supsim_time, supsim_timer]).

%% A rewritten module goes by the name of its original.
-spec frame({module(), atom(), arity() | [term()], [{atom(), term()}]}) -> unicode:chardata().
frame({Module, Function, Arguments, Place}) when is_list(Arguments) ->
    frame({Module, Function, length(Arguments), Place});
frame({Module, Function, Arity, Place}) ->
    Line = [io_lib:format(" (~ts:~b)", [filename:basename(File), Number]) || {file, File} <- Place, {line, Number} <- Place],
    Original = case atom_to_list(Module) of "sim$" ++ Name -> Name; Name -> Name end,
    [io_lib:format("~ts:~ts/~b", [Original, Function, Arity]), Line].

-spec short(term()) -> unicode:chardata().
short(Term) -> io_lib:format("~0tP", [Term, 20], [{chars_limit, 200}]).
