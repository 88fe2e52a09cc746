%% A supervisor module that goes into an endless loop where it should stop its children.
-module(spinner).
-export([start_link/2, init/1, handle_call/3, handle_cast/2, handle_info/2, terminate/2]).

start_link(Module, Argument) ->
    io:format("this must not reach standard output~n"),
    gen_server:start_link(spinner, {self, Module, Argument}, []).

init(Argument) -> supervisor:init(Argument).
handle_call(Request, From, State) -> supervisor:handle_call(Request, From, State).
handle_cast(Request, State) -> supervisor:handle_cast(Request, State).
handle_info(Message, State) -> supervisor:handle_info(Message, State).

terminate(shutdown, State) ->
    case supervisor:handle_call(which_children, nobody, State) of
        {reply, [{<<"spin">>, _, _, _}], _} -> terminate(shutdown, State);
        _ -> supervisor:terminate(shutdown, State)
    end.
