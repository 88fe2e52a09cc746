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
value(<<"\"", Rest/binary>>) ->
    Length = plain(Rest, 0),
    case Rest of
        <<Text:Length/binary, "\"", After/binary>> -> {Text, After};
        _ -> text(Rest, <<>>)
    end;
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

%% Members come out in the order in which they are listed.
-spec encode(object() | [{atom(), value()}]) -> binary().
encode(#{} = Object) -> encode(maps:to_list(Object));
encode(Members) -> put_members(Members, ${, <<>>).

%% All is appended to one binary, which the VM does in place.
-spec put_members([{atom(), value()}], Separator :: byte(), binary()) -> binary().
put_members([], ${, Out) -> <<Out/binary, "{}">>;
put_members([], _, Out) -> <<Out/binary, "}">>;
put_members([{Key, Value} | Rest], Separator, Out) ->
    Name = atom_to_binary(Key, utf8),
    put_members(Rest, $,, if
        is_integer(Value) -> <<Out/binary, Separator, $", Name/binary, "\":", (integer_to_binary(Value))/binary>>;
        true -> put_value(Value, <<Out/binary, Separator, $", Name/binary, "\":">>)
    end).

-spec put_value(value(), binary()) -> binary().
put_value(Flag, Out) when is_boolean(Flag) -> <<Out/binary, (atom_to_binary(Flag, utf8))/binary>>;
put_value(Word, Out) when is_atom(Word) -> <<Out/binary, $", (atom_to_binary(Word, utf8))/binary, $">>;
put_value(Text, Out) when is_binary(Text) -> <<Out/binary, $", (escaped(Text))/binary, $">>;
put_value(N, Out) when is_integer(N) -> <<Out/binary, (integer_to_binary(N))/binary>>;
put_value(N, Out) when is_float(N) -> <<Out/binary, (float_to_binary(N, [{decimals, 3}]))/binary>>;
put_value(#{} = Object, Out) -> put_members(maps:to_list(Object), ${, Out);
put_value(List, Out) -> <<Out/binary, $[, (iolist_to_binary(elements(List)))/binary, $]>>.

%% A schedule is a long list, mostly of digits.
-spec elements([value()]) -> iodata().
elements([]) -> [];
elements([Last]) -> put_value(Last, <<>>);
elements([Digit | Rest]) when is_integer(Digit), Digit >= 0, Digit =< 9 -> [$0 + Digit, $, | elements(Rest)];
elements([Value | Rest]) -> [put_value(Value, <<>>), $, | elements(Rest)].

-spec escaped(binary()) -> binary().
escaped(Text) ->
    case plain(Text, 0) =:= byte_size(Text) of
        true -> Text;
        false -> <<<<(escape(Byte))/binary>> || <<Byte>> <= Text>>
    end.

%% Counts the bytes up to the first that has a meaning in a JSON string.
-spec plain(binary(), non_neg_integer()) -> non_neg_integer().
plain(<<Byte, Rest/binary>>, N) when Byte >= 16#20, Byte =/= $", Byte =/= $\\ -> plain(Rest, N + 1);
plain(_, N) -> N.

-spec escape(byte()) -> binary().
escape(Byte) when Byte < 16#20; Byte =:= $"; Byte =:= $\\ -> iolist_to_binary(io_lib:format("\\u~4.16.0b", [Byte]));
escape(Byte) -> <<Byte>>.
