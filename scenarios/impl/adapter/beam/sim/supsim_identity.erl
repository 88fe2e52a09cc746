%% Pids and references that are the same in every playing of a run. Real ones would not do:
%% the order of a large map, a dict or a set follows from the hashes of its keys.
-module(supsim_identity).
-export([prepare/0, pid/1, reference/2]).

%% They are made in the external term format, from the parts that name this node.
-spec prepare() -> ok.
prepare() ->
    <<131, Node/binary>> = term_to_binary(node()),
    persistent_term:put(supsim_identity, {Node, erlang:system_info(creation)}).

%% These sort after the pids that the VM has started with.
-spec pid(non_neg_integer()) -> pid().
pid(Number) ->
    {Node, Creation} = persistent_term:get(supsim_identity),
    binary_to_term(<<131, 88, Node/binary, (Number band 32767):32, (4096 + (Number bsr 15)):32, Creation:32>>).

%% The Nth reference that a process makes.
-spec reference(Process :: non_neg_integer(), pos_integer()) -> reference().
reference(Process, N) ->
    {Node, Creation} = persistent_term:get(supsim_identity),
    binary_to_term(<<131, 90, 3:16, Node/binary, Creation:32, (N band 262143):32, (N bsr 18):32, Process:32>>).
