%% Expressions for erl -eval. The first line of standard input holds the arguments of supsim_main:serve, and then the
%% sources of the adapter's modules in Base64. They are compiled in memory, so that no file is written.
Port = open_port({fd, 0, 1}, [binary, eof, {line, 1048576}]),
Sources = receive {Port, {data, {eol, Line}}} -> binary:split(Line, <<" ">>, [global]); {Port, eof} -> halt(1) end,
Forms = fun Next(Text) ->
    case erl_scan:tokens([], Text, 1) of
        {done, {ok, Tokens, _}, Rest} -> {ok, Form} = erl_parse:parse_form(Tokens), [Form | Next(Rest)];
        {more, _} -> []
    end
end,
%% Optimizing would slow the start. But with no_ssa_opt, OTP 26 matches strings past the end of a binary.
Unoptimized = [no_copt | [no_ssa_opt || erlang:system_info(otp_release) =/= "26"]],
persistent_term:put(supsim_unoptimized, Unoptimized),
Load = fun(Source) ->
    Options = [report_errors, debug_info, no_postopt | Unoptimized],
    {ok, Module, Code} = compile:forms(Forms(base64:decode_to_string(Source)), Options),
    persistent_term:put({supsim_beam, Module}, Code),
    {module, Module} = code:load_binary(Module, [], Code)
end,
[Clock, Backend, Argument | Modules] = Sources,
lists:foreach(Load, Modules),
supsim_main:serve(Port, binary_to_atom(Clock, utf8), binary_to_atom(Backend, utf8), base64:decode(Argument)).
