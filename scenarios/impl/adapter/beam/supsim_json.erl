%% As much JSON as the protocol needs: OTP has none before release 27.
-module(supsim_json).
-export([decode/1, encode/1]).
-export_type([value/0, object/0]).

-type value() :: object() | [value()] | binary() | number() | atom().
-type object() :: #{atom() => value()}.

%% Reads a command, which has no white space, no fraction and no surrogate pair. Only keys become atoms.
-spec decode(binary()) -> object().
decode(Line) ->
    {Object, <<>>} = value(Line),
    Object.

-spec value(binary()) -> {value(), binary()}.
value(<<"{", Rest/binary>>) -> object(Rest, #{});
value(<<"[", Rest/binary>>) -> array(Rest, []);
value(<<"\"", Rest/binary>>) -> text(Rest, <<>>);
value(<<"true", Rest/binary>>) -> {true, Rest};
value(<<"false", Rest/binary>>) -> {false, Rest};
value(<<"-", Rest/binary>>) -> {N, After} = integer(Rest, 0), {-N, After};
value(<<Digit, _/binary>> = Rest) when Digit >= $0, Digit =< $9 -> integer(Rest, 0).

-spec object(binary(), object()) -> {object(), binary()}.
object(<<"}", Rest/binary>>, Object) -> {Object, Rest};
object(<<",", Rest/binary>>, Object) -> object(Rest, Object);
object(Member, Object) ->
    {Key, <<":", Rest/binary>>} = value(Member),
    {Value, After} = value(Rest),
    object(After, Object#{binary_to_atom(Key, utf8) => Value}).

-spec array(binary(), [value()]) -> {[value()], binary()}.
array(<<"]", Rest/binary>>, Values) -> {lists:reverse(Values), Rest};
array(<<",", Rest/binary>>, Values) -> array(Rest, Values);
array(Element, Values) ->
    {Value, Rest} = value(Element),
    array(Rest, [Value | Values]).

-spec text(binary(), binary()) -> {binary(), binary()}.
text(<<"\"", Rest/binary>>, Text) -> {binary:copy(Text), Rest};
text(<<"\\u", Hex:4/binary, Rest/binary>>, Text) -> text(Rest, <<Text/binary, (binary_to_integer(Hex, 16))/utf8>>);
text(<<"\\", Letter, Rest/binary>>, Text) -> text(Rest, <<Text/binary, (unescape(Letter))>>);
text(<<Byte, Rest/binary>>, Text) -> text(Rest, <<Text/binary, Byte>>).

-spec unescape(byte()) -> byte().
unescape($b) -> $\b;
unescape($f) -> $\f;
unescape($n) -> $\n;
unescape($r) -> $\r;
unescape($t) -> $\t;
unescape(Byte) -> Byte.

-spec integer(binary(), non_neg_integer()) -> {non_neg_integer(), binary()}.
integer(<<Digit, Rest/binary>>, N) when Digit >= $0, Digit =< $9 -> integer(Rest, N * 10 + Digit - $0);
integer(Rest, N) -> {N, Rest}.

-spec encode(value()) -> iodata().
encode(Flag) when is_boolean(Flag) -> atom_to_binary(Flag, utf8);
encode(Word) when is_atom(Word) -> [$", atom_to_binary(Word, utf8), $"];
encode(Text) when is_binary(Text) -> [$", <<<<(escape(Byte))/binary>> || <<Byte>> <= Text>>, $"];
encode(N) when is_integer(N) -> integer_to_binary(N);
encode(N) when is_float(N) -> float_to_binary(N, [{decimals, 3}]);
encode(List) when is_list(List) -> [$[, lists:join($,, [encode(Value) || Value <- List]), $]];
encode(#{} = Object) ->
    [${, lists:join($,, [[encode(Key), $:, encode(Value)] || {Key, Value} <- maps:to_list(Object)]), $}].

-spec escape(byte()) -> binary().
escape(Byte) when Byte < 16#20; Byte =:= $"; Byte =:= $\\ -> iolist_to_binary(io_lib:format("\\u~4.16.0b", [Byte]));
escape(Byte) -> <<Byte>>.
