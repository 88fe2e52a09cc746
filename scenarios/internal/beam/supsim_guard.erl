%% Sees to it that neither the VM nor a program that the application has opened outlives simrun.
-module(supsim_guard).
-export([start/1]).

%% The VM makes each program the leader of a process group. This script reads their numbers, and kills the groups when its
%% input closes, however the VM has ended. It forgets a group that is gone, as its number may be given out again.
-define(REAPER, "while read new; do old=$all; all=$new; for g in $old; do kill -0 -$g 2>/dev/null && all=\"$all $g\"; done; done; "
                "for g in $all; do kill -KILL -$g 2>/dev/null; done").

-spec start(file:filename()) -> ok.
start(Folder) ->
    Caller = self(),
    Guard = spawn_opt(fun() ->
        Input = open_port({fd, 0, 1}, [in, eof]),
        Reapers = [open_port({spawn_executable, "/bin/sh"}, [{args, ["-c", ?REAPER]}, out]) || {unix, _} <- [os:type()]],
        erlang:trace_pattern({erlang, open_port, 2}, [{'_', [], [{return_trace}]}], [{meta, self()}]),
        Caller ! self(),
        guard(Folder, Input, Reapers)
    end, [{priority, max}]),
    receive Guard -> ok end.

-spec guard(file:filename(), port(), [port()]) -> no_return().
guard(Folder, Input, Reapers) ->
    Groups = receive
        {Input, eof} ->
            file:del_dir_r(Folder),
            halt(1, [{flush, false}]);
        {trace_ts, _, return_from, _, Port, _} -> [integer_to_list(Group) || {os_pid, Group} <- [erlang:port_info(Port, os_pid)], is_integer(Group)];
        _ -> []
    after 1000 -> []
    end,
    [port_command(Reaper, [Groups, $\n]) || Reaper <- Reapers],
    guard(Folder, Input, Reapers).
