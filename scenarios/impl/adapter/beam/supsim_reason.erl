%% Exit reasons, between the protocol's text and terms. No text from a scenario becomes an atom.
-module(supsim_reason).
-export([term/1, text/1]).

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

-spec printed(term()) -> binary().
printed(Term) -> unicode:characters_to_binary(io_lib:format("~0tP", [Term, 9], [{chars_limit, 160}])).
