package adapter

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// variant is the installed OTP supervisor with one small fault, made by an edit of its source at test time.
type variant struct {
	name     string
	old, new string   // old is a regular expression that matches once; ${0} in new stands for the match
	rules    []string // one of these must be broken
}

var variants = []variant{
	{"retry_is_not_counted", `restart\(Child,State\) of`, `restart(Child, State#state{restarts = tl(State#state.restarts)}) of`,
		[]string{"intensity-counts-retries"}},
	{"stale_retry_is_counted", `\{noreply,State\}`, `{noreply, element(2, add_restart(State))}`,
		[]string{"stale-retry", "intensity-within"}},
	{"retry_jumps_the_queue", `try_again_restart\(TryAgainId\),\s+\{ok,NState2\}`,
		`restart(element(2, find_child_and_args(TryAgainId, NState2)), NState2)`,
		[]string{"arrival-order"}},
	{"window_never_expires", `R >= Treshold`, `${0} orelse true`,
		[]string{"intensity-window"}},
	{"window_never_slides", `R >= Treshold`, `${0} orelse hd(Restarts0) >= Treshold`,
		[]string{"intensity-window"}},
	{"window_is_a_second_long", `Now - Period`, `${0} - 1`,
		[]string{"intensity-window"}},
	{"window_is_a_second_short", `Now - Period`, `${0} + 1`,
		[]string{"intensity-exceeded", "intensity-counts-retries"}},
	{"temporary_crash_is_counted", `do_auto_shutdown\(Child, NState\)\.`, `do_auto_shutdown(Child, element(2, add_restart(NState))).`,
		[]string{"restart-temporary", "intensity-within"}},
	{"pool_stops_one_at_a_time", `terminate_dynamic_children\(State\);`,
		`dyn_fold(fun(P, _) -> do_terminate((get_dynamic_child(State))#child{pid = P}, none) end, ok, State);`,
		[]string{"pool-stop-concurrent"}},
	{"pool_kills_late", `start_timer\(Time,`, `start_timer(Time + 500,`,
		[]string{"shutdown-timeout"}},
	{"pool_counts_restarting_as_active", `Sz - Restarts`, `Sz + 0 * Restarts`,
		[]string{"call-count-children"}},
	{"shutdown_time_is_halved", `after Time ->`, `after if Time =:= infinity -> Time; true -> Time div 2 end ->`,
		[]string{"shutdown-grace"}},
	{"shutdown_term_is_a_crash", `do_restart\(\{shutdown, _Term\}`, `do_restart({shutdown, never}`,
		[]string{"restart-transient"}},
	{"restarting_is_not_significant", `\(_, #child\{pid = undefined\}\)`, `(_, #child{pid = P}) when not is_pid(P)`,
		[]string{"auto-shutdown-all", "intensity-within", "restart-retry"}}, // from outside, it might have given up at the failed restart
	{"added_child_comes_first", `\{\[Id\|Ids\],Db#\{Id => Child\}\}`, `{Ids ++ [Id], Db#{Id => Child}}`,
		[]string{"stop-order"}},
	{"reload_reverses_old_children", `Ids \+\+ KeepOld`, `Ids ++ lists:reverse(KeepOld)`,
		[]string{"reload", "stop-order"}},
}

// lostExit lists the rules that a supervisor breaks when it misses the exit of a child that it should restart.
var lostExit = []string{"restart-permanent", "restart-transient", "pool-restart"}

// subtleVariants need a large or busy tree, a long time, or a switch between two instructions.
var subtleVariants = []variant{
	{"remembers_64_restarts", `\[Now \| Restarts1\]`, `lists:sublist(${0}, 64)`,
		[]string{"intensity-exceeded", "intensity-counts-retries"}},
	{"stops_33_children_by_id", `children_map\(Terminate, Children\)`,
		`children_map(Terminate, case Children of {Ids, Db} when map_size(Db) > 32 -> {lists:sort(Ids), Db}; _ -> Children end)`,
		[]string{"stop-order", "one-for-all-order", "rest-for-one-order"}},
	{"pool_kills_100_children", `exit\(P, kill\) end, Pids\)`, `exit(P, kill) end, maps:with(lists:sublist(maps:keys(Pids), 100), Pids))`,
		[]string{"shutdown-timeout"}},
	{"pool_counts_in_a_byte", `Sz = dyn_size\(State\)`, `${0} band 255`,
		[]string{"call-count-children"}},
	{"drops_an_exit_behind_50_messages", `case restart_child\(Pid, Reason, State\) of`,
		`case element(2, process_info(self(), message_queue_len)) < 50 andalso restart_child(Pid, Reason, State) of false -> {noreply, State};`,
		lostExit},

	{"period_is_at_most_a_day", `Now - Period`, `Now - min(Period, 86400)`,
		[]string{"intensity-exceeded", "intensity-counts-retries"}},
	{"shutdown_is_at_most_an_hour", `after Time ->`, `after if Time =:= infinity -> Time; true -> min(Time, 3600000) end ->`,
		[]string{"shutdown-grace"}},
	{"infinity_is_49_days", `after Time ->`, `after if Time =:= infinity -> 4294967295; true -> Time end ->`,
		[]string{"shutdown-infinity"}},
	{"clock_wraps_after_49_days", `erlang:monotonic_time\(1\)`, `(erlang:monotonic_time(1000) band 4294967295) div 1000`,
		[]string{"intensity-window"}},

	{"unlinks_before_it_signals", `exit\(Pid, shutdown\),`, `unlink(Pid), ${0}`,
		[]string{"killed-supervisor"}},
	{"links_again_after_a_start", `case catch apply\(M, F, A\) of`,
		`case (fun({ok, P} = R) -> unlink(P), link(P), R; (R) -> R end)(catch apply(M, F, A)) of`,
		lostExit},
	{"inspects_a_child_that_was_alive", `case shutdown\(Child\) of`,
		`is_process_alive(Child#child.pid) andalso element(2, process_info(Child#child.pid, links)), ${0}`,
		[]string{"supervisor-crash"}},
	{"stops_trapping_for_a_moment", `Now = erlang:monotonic_time\(1\),`, `process_flag(trap_exit, false), ${0} process_flag(trap_exit, true),`,
		[]string{"supervisor-crash"}},
	{"empties_an_empty_mailbox", `Now = erlang:monotonic_time\(1\),`,
		`process_info(self(), messages) =:= {messages, []} andalso receive _ -> ok after 0 -> ok end, ${0}`,
		lostExit},
}

var unchanged = variant{name: "unchanged", old: `\A`}

// These stand in for other releases and forks.
var (
	likeOTP27 = variant{name: "like_otp27", old: `validAutoShutdown\(AutoShutdown\),`,
		new: `${0} Strategy =:= simple_one_for_one andalso AutoShutdown =/= never andalso throw(no_auto_shutdown_in_a_pool),`}
	tuplesOnly = variant{name: "tuples_only", old: `init_state\(SupName, Type, Mod, Args\) ->`, new: `${0} is_map(Type) andalso exit(no_maps),`}
)

// compileVariants compiles a module for each variant, with the common edits too. It returns the value of ERL_FLAGS.
func compileVariants(t *testing.T, common []variant, each ...variant) string {
	t.Helper()
	needOTP25(t)
	source, err := os.ReadFile(filepath.Join(erlangSays(t, "code:lib_dir(stdlib)"), "src", "supervisor.erl"))
	if err != nil {
		lacking(t, "OTP's source (erlang-src on Debian)")
	}
	dir := t.TempDir()
	arguments := []string{"+debug_info", "-I", filepath.Join(erlangSays(t, "code:lib_dir(kernel)"), "include")}
	for _, v := range each {
		text := source
		for _, edit := range append([]variant{v}, common...) {
			old := regexp.MustCompile(edit.old)
			if matches := len(old.FindAllIndex(text, -1)); matches != 1 {
				t.Fatalf("the edit of %s applies in %d places", edit.name, matches)
			}
			text = old.ReplaceAll(text, []byte(edit.new))
		}
		text = regexp.MustCompile(`(-module\(|start_link\((SupName, )?)supervisor\b`).ReplaceAll(text, []byte("${1}"+v.name))
		if bytes.Contains(text, []byte("which_child(")) {
			text = bytes.Replace(text, []byte("-export(["), []byte("-export([which_child/2, "), 1)
		}
		file := filepath.Join(dir, v.name+".erl")
		if err := os.WriteFile(file, text, 0o600); err != nil {
			t.Fatal(err)
		}
		arguments = append(arguments, file)
	}
	return compileErlang(t, arguments...)
}
