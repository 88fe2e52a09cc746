package spec

// Rule is one named part of the spec. The zero value is [RuleNoCause].
type Rule uint8

// RuleText is a rule in words.
type RuleText struct {
	Name    string
	Summary string   // one sentence
	Detail  string   // the fine points
	Source  string   // the section of the manual that states it, or that only OTP's behaviour does
	Needs   []string // the features without which an implementation cannot be held to it
}

var ruleTexts []RuleText

// rule numbers the rules in the order of their declarations. That holds only while no argument refers to a variable.
func rule(name, summary, detail, source string, needs ...string) Rule {
	ruleTexts = append(ruleTexts, RuleText{name, summary, detail, source, needs})
	return Rule(len(ruleTexts) - 1)
}

// Rules lists every rule.
func Rules() []Rule {
	all := make([]Rule, len(ruleTexts))
	for i := range all {
		all[i] = Rule(i)
	}
	return all
}

// Text returns the rule in words.
func (r Rule) Text() RuleText { return ruleTexts[r] }

func (r Rule) String() string { return ruleTexts[r].Name }

const (
	guide     = "OTP Design Principles, Supervisor Behaviour: "
	manual    = "OTP's manual of the module supervisor: "
	behaviour = "only OTP's behaviour defines it"
	backoff   = "OTP has no back-off: this is as sup defines it"
)

// The rules.
var (
	RuleNoCause = rule("no-cause", "A supervisor starts, stops and exits only for a cause.",
		"The causes are a child's exit, a retry, a call and a stop request.",
		guide+"Supervision Principles")
	RuleStartOrder = rule("start-order", "A supervisor starts its children one at a time, in the order of their specs.",
		"Each start function returns before the next is entered. A pool starts no child by itself.",
		guide+"Supervision Principles", "ordered_start")
	RuleStartSynchronous = rule("start-synchronous", "A supervisor's start returns ok as soon as all its children have started.",
		"It returns neither before the last child's start has, nor with an error if none failed.",
		guide+"Starting a Supervisor", "ordered_start")
	RuleStartRollback = rule("start-rollback", "If a child fails to start, those already started are stopped and the supervisor's start fails.",
		"They are stopped in reverse order, before the start returns. No later child is started.",
		manual+"start_link", "start_failure")
	RuleStartIgnore = rule("start-ignore", "A child that answers ignore is not running, and that is no failure.",
		"Its spec is kept, unless it is temporary or belongs to a pool. It is not tried again.",
		manual+"start_link", "ignore")
	RuleInitResult = rule("init-result", "If a supervisor's init fails or answers ignore, so does its start.",
		"No child is started.",
		manual+"start_link", "start_failure")
	RuleInvalidSpec = rule("invalid-spec", "Flags and specs that the manuals forbid are refused.",
		"These are: a repeated id, a pool without exactly one template, a period of 0, a cap outside a pool, and a "+
			"significant child that is permanent or whose supervisor has no auto_shutdown.",
		guide+"Child Specification", "spec_check")
	RuleValidSpec = rule("valid-spec", "A supervisor does not refuse flags or a spec that the manuals allow.",
		"A shutdown time of 0, for one, is valid.",
		guide+"Child Specification", "start_child")
	RuleRestartPermanent = rule("restart-permanent", "A permanent child is restarted, whatever its exit reason.",
		"The restart begins as soon as the supervisor is free.",
		guide+"Child Specification")
	RuleRestartTransient = rule("restart-transient", "A transient child is restarted only after a crash.",
		"normal, shutdown and {shutdown, Term} are no crash: they restart nobody and do not count toward the intensity. "+
			"The spec is kept.",
		guide+"Child Specification", "transient")
	RuleRestartTemporary = rule("restart-temporary", "A temporary child is never restarted.",
		"Its exit restarts nobody and does not count toward the intensity. Its spec is dropped, also when a group restart stops it.",
		guide+"Child Specification", "temporary")
	RuleOneForOneAlone = rule("one-for-one-alone", "Under one_for_one, only the child that ended is restarted.",
		"No sibling is stopped or started.",
		guide+"Restart Strategy")
	RuleOneForAllOrder = rule("one-for-all-order", "Under one_for_all, all other children are stopped in reverse order, then all are started in order.",
		"Children that were stopped or had finished are revived. The exit of one that dies meanwhile is swallowed.",
		guide+"Restart Strategy", "one_for_all")
	RuleRestForOneOrder = rule("rest-for-one-order", "Under rest_for_one, later children are stopped in reverse order, then the child and they are started in order.",
		"Earlier children are left alone. Later ones that were stopped or had finished are revived.",
		guide+"Restart Strategy", "rest_for_one")
	RulePoolRestart = rule("pool-restart", "A pool restarts only the child that ended, with the argument that it was first given.",
		"In a trace, the argument is the instance's id.",
		guide+"Simplified one_for_one Supervisors", "pool")
	RuleRestartRetry = rule("restart-retry", "A restart that fails is tried again.",
		"The retry queues behind what has arrived, and applies the strategy again from the child that failed.",
		behaviour, "start_failure")
	RuleStaleRetry = rule("stale-retry", "A retry is dropped, uncounted, if its child is no longer restarting.",
		"terminate_child or a group restart may have come between.",
		behaviour, "start_failure", "races")
	RuleIntensityExceeded = rule("intensity-exceeded", "A supervisor gives up rather than make more restarts within its period than its intensity allows.",
		"All children share the count. A restart counts while its age is at most the period.",
		guide+"Maximum Restart Intensity", "intensity")
	RuleIntensityRetries = rule("intensity-counts-retries", "Each retry of a failed restart counts toward the intensity.",
		"Otherwise a child that cannot start would be tried forever.",
		behaviour, "intensity", "start_failure")
	RuleIntensityWithin = rule("intensity-within", "A supervisor does not give up while it is within its intensity.",
		"A group restart counts once. Starts that a call asked for do not count.",
		guide+"Maximum Restart Intensity", "intensity")
	RuleIntensityWindow = rule("intensity-window", "A restart older than the period no longer counts.",
		"The window slides. Where the period is measured in whole seconds, a restart up to a second older may still count. "+
			"A restart that had run out when a reload made the period longer may count in that period, or not.",
		guide+"Maximum Restart Intensity", "intensity")
	RuleEscalation = rule("escalation", "A supervisor that gives up stops its children and exits with reason shutdown.",
		"Its parent treats that like the exit of any other child.",
		guide+"Maximum Restart Intensity", "intensity")
	RuleForgetsChanges = rule("restart-forgets-changes", "A restarted supervisor begins again from what its init returns.",
		"Children that calls added are lost, and those that calls stopped or deleted are back.",
		guide+"Adding a Child Process", "nesting", "start_child")
	RuleAutoAny = rule("auto-shutdown-any", "Under any_significant, a supervisor shuts down when a significant child ends for good.",
		"It stops the other children and exits with reason shutdown.",
		guide+"Automatic Shutdown", "auto_shutdown")
	RuleAutoAll = rule("auto-shutdown-all", "Under all_significant, a supervisor shuts down when its last significant child ends for good, and no sooner.",
		"A significant child that is restarting holds it off.",
		guide+"Automatic Shutdown", "auto_shutdown")
	RuleAutoOnlySignificant = rule("auto-shutdown-only-significant", "Only a significant child that ends by itself causes an automatic shutdown.",
		"One that is stopped by terminate_child or by a group restart does not.",
		guide+"Automatic Shutdown", "auto_shutdown")
	RuleStopRequest = rule("stop-request", "A supervisor that is asked to stop does so.",
		"The request queues like any other, so a restart under way is finished first.",
		guide+"Stopping")
	RuleStopOrder = rule("stop-order", "A supervisor stops its children one at a time, in reverse order, before it exits.",
		"Each child has ended before the next is signalled.",
		guide+"Supervision Principles", "ordered_stop")
	RuleStopSignal = rule("stop-signal", "A child is asked to stop with the reason shutdown.",
		"That holds whatever the supervisor's own reason is.",
		guide+"Child Specification")
	RuleStopReason = rule("stop-reason", "A supervisor that is stopped exits with the reason that it was given.",
		"When its parent dies, that is the parent's reason.",
		behaviour, "stop_reason")
	RuleStopWaits = rule("stop-waits", "A call to stop a supervisor returns when its children have ended, and no sooner.",
		"Children that were killed count as ended.",
		behaviour)
	RuleShutdownBrutal = rule("shutdown-brutal-kill", "A child with shutdown brutal_kill is killed at once.",
		"It gets no stop signal first.",
		guide+"Child Specification", "brutal_kill")
	RuleShutdownGrace = rule("shutdown-grace", "A child is not killed before its shutdown time has passed.",
		"The time runs from the stop signal.",
		guide+"Child Specification", "shutdown_timeout")
	RuleShutdownTimeout = rule("shutdown-timeout", "A child that overruns its shutdown time is killed.",
		"That holds for a time of 0, and for a child that is a supervisor. An exit at the very instant may go either way.",
		guide+"Child Specification", "shutdown_timeout")
	RuleShutdownInfinity = rule("shutdown-infinity", "A child with shutdown infinity is never killed.",
		"Its supervisor waits, forever if need be. This is the default for a supervisor.",
		guide+"Child Specification", "infinity")
	RulePoolStopConcurrent = rule("pool-stop-concurrent", "A pool signals all its children at once.",
		"They stop side by side, in any order, within one shutdown time.",
		guide+"Simplified one_for_one Supervisors", "pool")
	RuleKilledSupervisor = rule("killed-supervisor", "When a supervisor is killed, its children get its exit signal.",
		"They may outlive it. A child supervisor stops its own children in order.",
		behaviour, "kill")
	RuleCallStartChild = rule("call-start-child", "start_child adds a child after the others and starts it.",
		"An id in use gives already_started if it has a process, and already_present if not. A child that fails to start is not kept.",
		manual+"start_child", "start_child")
	RuleCallTerminateChild = rule("call-terminate-child", "terminate_child stops a child by its shutdown policy, and does not restart it.",
		"The spec is kept unless it is temporary. A pool takes a process, not an id: it says ok of a dead one, and not_found of a stranger.",
		manual+"terminate_child", "terminate_child")
	RuleCallRestartChild = rule("call-restart-child", "restart_child starts a child that has a spec and no process.",
		"Otherwise it says running, restarting, not_found or, in a pool, simple_one_for_one. A failure is not retried.",
		manual+"restart_child", "restart_child")
	RuleCallDeleteChild = rule("call-delete-child", "delete_child removes the spec of a child that has no process.",
		"Otherwise it says running, restarting, not_found or, in a pool, simple_one_for_one.",
		manual+"delete_child", "delete_child")
	RuleCallGetChildSpec = rule("call-get-childspec", "get_childspec returns a child's spec, with the defaults filled in.",
		"A pool returns its template, for the template's id or for a process that is its own or dead.",
		manual+"get_childspec", "get_childspec")
	RuleCallWhichChildren = rule("call-which-children", "which_children lists every child as running, restarting or undefined.",
		"A child whose exit has not been served yet is still running.",
		manual+"which_children", "which_children")
	RuleCallCountChildren = rule("call-count-children", "count_children counts specs, live processes, supervisors and workers.",
		"A restarting child is counted but not active. A pool has one spec, and does not check that its children are alive.",
		manual+"count_children", "count_children")
	RuleCallAnswered = rule("call-answered", "Every call is answered as soon as the supervisor is free.",
		"That includes calls from its own children.",
		behaviour, "count_children")
	RuleCallWhileBusy = rule("call-while-busy", "A supervisor answers nothing while it starts or stops a child.",
		"So a child that calls it then blocks, until its shutdown time runs out.",
		behaviour, "count_children", "races")
	RuleCallNoProc = rule("call-noproc", "A call fails with noproc if, and as soon as, the supervisor has ended.",
		"That includes calls that were waiting when it ended.",
		behaviour, "count_children")
	RulePoolForgetsIgnored = rule("pool-forgets-ignored", "A pool forgets a child that answers ignore when it is restarted.",
		"It is neither listed nor counted, and plays no part when the pool stops.",
		manual+"start_child", "pool", "ignore")
	RulePoolCancelsRetry = rule("pool-cancels-retry", "A pool's counts stay right after terminate_child on a restarting child.",
		"The child is named by its last process. It is forgotten, and no longer lowers the active count.",
		manual+"count_children", "pool", "start_failure", "terminate_child", "races")
	RulePoolMaxChildren = rule("pool-max-children", "A full pool refuses start_child with max_children.",
		"Restarting children take up room, and a restart is never refused.",
		"Elixir, DynamicSupervisor: max_children", "pool", "max_children")
	RuleReload = rule("reload", "A reload takes new flags and specs from init, and starts and stops nothing.",
		"The new specs come first, then the old children that they do not name. If init ignores, fails or is invalid, nothing changes. "+
			"A supervisor that becomes a pool, or ceases to be one, forgets the children that are running.",
		behaviour, "reload")
	RuleNameUnique = rule("name-unique", "A supervisor does not start under a name that a live one holds.",
		"Its start fails before its init runs.",
		manual+"start_link", "names")
	RuleNameFreed = rule("name-freed", "A name is free by the time that its holder's exit is known.",
		"So the holder's successor can always take it.",
		behaviour, "names")
	RuleArrivalOrder = rule("arrival-order", "Exits, calls, retries and stop requests are served in order of arrival.",
		"Those from different senders within one instant, or on a real clock within the slack, may go in any order.",
		behaviour, "arrival_order", "races")
	RuleSupervisorCrash = rule("supervisor-crash", "A supervisor does not crash.",
		"Nothing that a child or a caller does may end it with a reason of its own making.",
		behaviour)
	RuleWellFormed = rule("well-formed", "A trace is a possible sequence of events.",
		"Time does not go back; each process starts and ends once, for a reason that the trace gives; each reply has a call. "+
			"A breach points to whatever recorded the trace.",
		"supsim's format of traces")
	RuleCallWhichChild = rule("call-which-child", "which_child returns one child's entry of which_children.",
		"Otherwise it says not_found. A pool takes a process, and does not find a restarting child. To an id it says simple_one_for_one.",
		manual+"which_child, since OTP 28", "which_child")
	RuleBackoffDelay = rule("backoff-delay", "A child with a back-off is restarted after a delay, which is its min at first.",
		"Meanwhile it is restarting, and its supervisor goes on serving. Delays run side by side. "+
			"Only a child's own exit or failed restart brings one.",
		backoff, "backoff", "restart_delay")
	RuleBackoffGrowth = rule("backoff-growth", "Each further delay is longer by the factor, up to the max.",
		"Each child has its own delays. A reload keeps them, and its settings hold from the next one on.",
		backoff, "backoff", "restart_delay")
	RuleBackoffReset = rule("backoff-reset", "After a run that lasted longer than the max, the delay is the min again.",
		"A run begins when its start has returned. Time without a process resets nothing.",
		backoff, "backoff", "restart_delay")
	RuleBackoffJitter = rule("backoff-jitter", "Jitter shortens a delay by at most its fraction, and never lengthens it.",
		"The next delay grows from the whole one.",
		backoff, "backoff", "restart_delay")
	RuleBackoffGroup = rule("backoff-group", "Under one_for_all and rest_for_one, the group stops at once and starts after the delay.",
		"The delay begins when the last of the group has ended. Others in the group that are restarting add their delays to it.",
		backoff, "backoff", "restart_delay", "one_for_all")
	RuleBackoffCancel = rule("backoff-cancel", "A delay starts nothing once its child is no longer restarting.",
		"terminate_child, a stop and a sibling's group restart each cancel it.",
		backoff, "backoff", "restart_delay", "races")
	RuleBackoffOverlap = rule("backoff-overlap", "Restarts whose delays overlap count as one.",
		"A restart that counts opens a round, of the children that are then in a delay. Each child that fails in it joins it uncounted, once. "+
			"It closes when no member is left in its delay.",
		backoff, "backoff", "restart_delay", "races", "intensity")
	RuleBackoffFirstStart = rule("backoff-first-start", "With retry_first_start, a failed first start is tried again as a failed restart is.",
		"The supervisor's own start succeeds. Under one_for_all and rest_for_one, the later children wait for the retry.",
		backoff, "backoff", "restart_delay", "start_failure")
	RuleBackoffForever = rule("backoff-forever", "With forever, a child's restarts never count toward the intensity.",
		"Its delays open and join no round, so the restarts of its siblings count as they would without it.",
		backoff, "backoff", "restart_delay", "backoff_forever")
)
