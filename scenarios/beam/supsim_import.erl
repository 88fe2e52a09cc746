%% Reads a request from a folder, and writes there the tree or why there is none. Both are lines of URL queries.
-module(supsim_import).
-export([main/1]).
-import(supsim_words, [show/1]).

-type request() :: [{string(), string()}].

-spec main(file:filename()) -> no_return().
main(Folder) ->
    {ok, Query} = file:read_file(filename:join(Folder, "request")),
    Request = uri_string:dissect_query(binary_to_list(Query)),
    Lines = try lines(import(Request), 0)
            catch throw:{refuse, Why} -> [line([{error, Why}])];
                  throw:{missing, Why} -> [line([{error, Why}, {missing, "true"}])]
            end,
    ok = file:write_file(filename:join(Folder, "answer"), Lines),
    halt(0).

-spec import(request()) -> supsim_tree:tree().
import(Request) ->
    Language = proplists:get_value("language", Request),
    Name = proplists:get_value("module", Request),
    put(language, Language),
    Applications = load_applications(),
    [configure(File) || {"config", File} <- Request],
    Arguments = [term(Language, Text) || {"argument", Text} <- Request],
    Module = case {Language, Name} of
        {"elixir", ":" ++ Plain} -> list_to_atom(Plain);
        {"elixir", "Elixir." ++ _} -> list_to_atom(Name);
        {"elixir", _} -> list_to_atom("Elixir." ++ Name);
        _ -> list_to_atom(Name)
    end,
    supsim_sandbox:install(),
    case root(Module, Arguments, Applications) of
        {ok, #{on_start := ignore, notes := [Why | _]}} -> throw({refuse, [Why, ", so there is no tree; it may need --arg or --config"]});
        {ok, Tree} -> Tree;
        {error, Why} -> throw({refuse, Why})
    end.

%% Loading starts nothing. It gives each application the defaults of its environment.
-spec load_applications() -> [atom()].
load_applications() ->
    [application:load(list_to_atom(filename:basename(File, ".app"))) || Dir <- code:get_path(), File <- filelib:wildcard("*.app", Dir)],
    lists:sort([Name || {Name, _, _} <- application:loaded_applications()]).

-spec configure(file:filename()) -> [ok].
configure(File) ->
    Config = try
        case filename:extension(File) of
            ".exs" ->
                {ok, _} = application:ensure_all_started(elixir),
                application:ensure_all_started(mix),
                Options = [{env, list_to_atom(os:getenv("MIX_ENV", "dev"))}, {target, list_to_atom(os:getenv("MIX_TARGET", "host"))}],
                apply('Elixir.Config.Reader', 'read!', [unicode:characters_to_binary(File), Options]);
            _ ->
                case file:consult(File) of
                    {ok, [List]} when is_list(List) -> List;
                    {ok, _} -> throw("it must hold one list, as a sys.config does");
                    {error, Reason} -> throw(file:format_error(Reason))
                end
        end
    catch _:Why -> throw({refuse, ["--config ", File, ": ", explain(Why)]})
    end,
    [application:set_env(Application, Key, Value, [{persistent, true}]) || {Application, Env} <- Config, {Key, Value} <- Env].

-spec term(string(), string()) -> term().
term(Language, Text) ->
    try
        case Language of
            "elixir" -> element(1, apply('Elixir.Code', eval_string, [unicode:characters_to_binary(Text)]));
            _ ->
                {ok, Tokens, _} = erl_scan:string(string:trim(Text, trailing, ". ") ++ "."),
                {ok, Expressions} = erl_parse:parse_exprs(Tokens),
                element(2, erl_eval:exprs(Expressions, []))
        end
    catch _:Why -> throw({refuse, ["--arg ", Text, " is no term of ", string:titlecase(Language), ": ", explain(Why)]})
    end.

-spec explain(term()) -> unicode:chardata().
explain(#{'__exception__' := true} = Exception) -> apply('Elixir.Exception', message, [Exception]);
explain({badmatch, {error, {_, Module, Description}}}) -> Module:format_error(Description);
explain(Why) -> case io_lib:deep_char_list(Why) of true -> Why; false -> show(Why) end.

%% A name may be that of a supervisor's or an application's callback module, of an application, or one that an application registers.
-spec root(module(), [term()], [atom()]) -> supsim_tree:seen().
root(Module, Arguments, Applications) ->
    Behaviours = supsim_tree:behaviours(Module),
    Name = show(Module),
    Fold = fun(Text) -> [C || C <- string:lowercase(Text), C =/= $_, C =/= $.] end,
    Key = fun(Application, Which) -> element(2, application:get_key(Application, Which)) end,
    WithTree = [{A, Start} || A <- Applications, {_, _} = Start <- [Key(A, mod)]],
    Owners = [Start || {_, {Callback, _} = Start} <- WithTree, Callback =:= Module]
        ++ [{Module, []} || lists:member(application, Behaviours) orelse lists:member('Elixir.Application', Behaviours)]
        ++ [Start || {A, Start} <- WithTree, Fold(atom_to_list(A)) =:= Fold(Name)],
    Registrars = [Start || {A, Start} <- WithTree, lists:member(Module, Key(A, registered))],
    Undeclared = Behaviours =:= [] andalso Owners =:= [] andalso erlang:function_exported(Module, init, 1),
    case {supsim_tree:is_supervisor(Module) orelse Undeclared, Owners, code:ensure_loaded(Module)} of
        {true, _, _} -> with_id(Module, callback(Module, Arguments));
        {_, [Start | _], _} -> with_id(Module, application(Start, Arguments));
        {_, _, {error, nofile}} when Registrars =/= [] -> registered(Module, application(hd(Registrars), Arguments));
        {_, _, {error, nofile}} -> throw({missing, ["the module ", Name, " is not on the code path"]});
        {_, _, {error, Why}} -> throw({refuse, ["the module ", Name, " cannot be loaded (", show(Why), "); compile it with this Erlang/OTP"]});
        {_, _, _} when Behaviours =:= [] ->
            case start_link(Module, Arguments) of
                {ok, _} = Seen -> with_id(Module, Seen);
                _ -> no_supervisor(Module, "", WithTree)
            end;
        _ -> no_supervisor(Module, [" (it is a ", show(hd(Behaviours)), ")"], WithTree)
    end.

-spec no_supervisor(module(), unicode:chardata(), [{atom(), {module(), term()}}]) -> no_return().
no_supervisor(Module, What, WithTree) ->
    Instead = [["; the tree of its application comes from ", show(Callback)]
               || {A, {Callback, _}} <- WithTree, application:get_application(Module) =:= {ok, A}],
    throw({refuse, [show(Module), " is the callback module of no supervisor and no application", What, Instead]}).

-spec callback(module(), [term()]) -> supsim_tree:seen().
callback(Module, [Argument]) ->
    supsim_tree:from_init(Module, Argument);
callback(Module, []) ->
    case supsim_tree:from_init(Module, []) of
        {ok, _} = Seen -> Seen;
        {error, Why} ->
            case start_link(Module, []) of
                {ok, Tree} -> {ok, maps:remove(name, Tree#{notes => ["init does not take [], so it has the argument that start_link gives it" | maps:get(notes, Tree, [])]})};
                _ -> {error, [Why, "; it was given [], and --arg gives it another argument"]}
            end
    end.

%% Only a supervisor's start_link, or that of a module with no behaviour, is tried.
-spec start_link(module(), [term()]) -> supsim_tree:seen().
start_link(Module, Given) ->
    case [Arguments || Arguments <- [Given, [[]]], erlang:function_exported(Module, start_link, length(Arguments))] of
        [Arguments | _] -> supsim_tree:from_start({Module, start_link, Arguments});
        [] -> {error, "it has no start_link"}
    end.

-spec application({module(), term()}, [term()]) -> supsim_tree:seen().
application({Callback, Default}, Given) -> supsim_tree:from_start({Callback, start, [normal, hd(Given ++ [Default])]}).

-spec registered(atom(), supsim_tree:seen()) -> supsim_tree:seen().
registered(Name, {ok, Tree}) ->
    Find = fun Find(#{name := Own} = T) when Own =:= Name -> [T];
               Find(T) -> lists:flatmap(Find, maps:get(children, T, []))
           end,
    case Find(Tree) of
        [Found | _] -> with_id(Name, {ok, maps:without([restart, shutdown, significant], Found)});
        [] -> throw({refuse, [show(Name), " is no module, and no supervisor in the tree of the application that registers it"]})
    end;
registered(_, Error) ->
    Error.

%% The root is known by the name that it registers, or else its module.
-spec with_id(module(), supsim_tree:seen()) -> supsim_tree:seen().
with_id(Module, {ok, Tree}) -> {ok, maps:remove(name, Tree#{id => maps:get(name, Tree, Module), type => supervisor})};
with_id(_, Error) -> Error.

%% A line for each node, parents first. Ids that read alike have the same key only if they are the same term.
-spec lines(supsim_tree:tree(), non_neg_integer()) -> iolist().
lines(#{id := Id} = Tree, Depth) ->
    Plain = maps:to_list(maps:without([id, name, children, notes, unseen], Tree)),
    Pairs = [{depth, integer_to_list(Depth)}, {id, id_text(Id)}, {id_key, key(Id)}]
        ++ [Pair || #{name := Name} <- [Tree], Pair <- [{name, id_text(Name)}, {name_key, key(Name)}]]
        ++ [{unseen, Why} || Why <- maps:get(unseen, Tree, [])]
        ++ [{note, Note} || Note <- maps:get(notes, Tree, [])]
        ++ [{Key, show(Value)} || {Key, Value} <- Plain],
    [line(Pairs) | [lines(Child, Depth + 1) || Child <- maps:get(children, Tree, [])]].

-spec key(term()) -> binary().
key(Term) -> base64:encode(erlang:md5(term_to_binary(Term))).

-spec id_text(term()) -> unicode:chardata().
id_text(Id) ->
    IsText = (is_binary(Id) andalso is_list(unicode:characters_to_list(Id)) andalso io_lib:printable_unicode_list(unicode:characters_to_list(Id)))
        orelse io_lib:printable_latin1_list(Id),
    case IsText andalso not string:is_empty(Id) of
        true -> supsim_words:stable(Id);
        false -> show(Id)
    end.

-spec line([{atom(), unicode:chardata()}]) -> iolist().
line(Pairs) ->
    [uri_string:compose_query([{atom_to_binary(Key, utf8), unicode:characters_to_binary(Value)} || {Key, Value} <- Pairs]), $\n].
