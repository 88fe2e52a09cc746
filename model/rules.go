package model

import "github.com/supsim/supsim/model/internal/spec"

// Rule is one named part of the spec.
type Rule struct {
	Name    string
	Summary string   // one sentence
	Detail  string   // the fine points
	Needs   Features // without these, an implementation cannot be held to it
	Source  string   // the section of the manual that states it, or that only OTP's behaviour does
}

// Rules lists every rule. Names are stable; positions are not.
func Rules() []Rule {
	var all []Rule
	for _, r := range spec.Rules() {
		text := r.Text()
		all = append(all, Rule{Name: text.Name, Summary: text.Summary, Detail: text.Detail, Needs: ruleNeeds[r], Source: text.Source})
	}
	return all
}

// Supports reports whether runs of this dialect can show that a rule is kept.
func (d Dialect) Supports(r Rule) bool {
	return d.Usable().Has(r.Needs) && (r.Name != spec.RuleStopSignal.String() || !d.Profile.Limits.Has(noSignalReason))
}

const delays = HasBackoff | HasRestartDelay

var ruleNeeds = map[spec.Rule]Features{
	spec.RuleStartOrder:          HasOrderedStart,
	spec.RuleStartSynchronous:    HasOrderedStart,
	spec.RuleStartRollback:       HasStartFailure,
	spec.RuleStartIgnore:         HasIgnore,
	spec.RuleInitResult:          HasStartFailure,
	spec.RuleInvalidSpec:         HasSpecCheck,
	spec.RuleValidSpec:           hasStartChild,
	spec.RuleRestartTransient:    HasTransient,
	spec.RuleRestartTemporary:    HasTemporary,
	spec.RuleOneForAllOrder:      HasOneForAll,
	spec.RuleRestForOneOrder:     HasRestForOne,
	spec.RulePoolRestart:         HasPool,
	spec.RuleRestartRetry:        HasStartFailure,
	spec.RuleStaleRetry:          HasStartFailure | HasRaces,
	spec.RuleIntensityExceeded:   HasIntensity,
	spec.RuleIntensityRetries:    HasIntensity | HasStartFailure,
	spec.RuleIntensityWithin:     HasIntensity,
	spec.RuleIntensityWindow:     HasIntensity,
	spec.RuleEscalation:          HasIntensity,
	spec.RuleForgetsChanges:      HasNesting | hasStartChild,
	spec.RuleAutoAny:             HasAutoShutdown,
	spec.RuleAutoAll:             HasAutoShutdown,
	spec.RuleAutoOnlySignificant: HasAutoShutdown,
	spec.RuleStopOrder:           HasOrderedStop,
	spec.RuleStopReason:          HasStopReason,
	spec.RuleShutdownBrutal:      HasBrutalKill,
	spec.RuleShutdownGrace:       HasShutdownTimeout,
	spec.RuleShutdownTimeout:     HasShutdownTimeout,
	spec.RuleShutdownInfinity:    HasInfinity,
	spec.RulePoolStopConcurrent:  HasPool,
	spec.RuleKilledSupervisor:    HasKill,
	spec.RuleCallStartChild:      hasStartChild,
	spec.RuleCallTerminateChild:  hasTerminateChild,
	spec.RuleCallRestartChild:    hasRestartChild,
	spec.RuleCallDeleteChild:     hasDeleteChild,
	spec.RuleCallGetChildSpec:    hasGetChildSpec,
	spec.RuleCallWhichChildren:   hasWhichChildren,
	spec.RuleCallCountChildren:   hasCountChildren,
	spec.RuleCallAnswered:        hasCountChildren,
	spec.RuleCallWhileBusy:       hasCountChildren | HasRaces,
	spec.RuleCallNoProc:          hasCountChildren,
	spec.RulePoolForgetsIgnored:  HasPool | HasIgnore,
	spec.RulePoolCancelsRetry:    HasPool | HasStartFailure | hasTerminateChild | HasRaces,
	spec.RulePoolMaxChildren:     HasPool | HasMaxChildren,
	spec.RuleReload:              hasReload,
	spec.RuleNameUnique:          HasNames,
	spec.RuleNameFreed:           HasNames,
	spec.RuleCallWhichChild:      hasWhichChild,
	spec.RuleBackoffDelay:        delays,
	spec.RuleBackoffGrowth:       delays,
	spec.RuleBackoffReset:        delays,
	spec.RuleBackoffJitter:       delays,
	spec.RuleBackoffGroup:        delays | HasOneForAll,
	spec.RuleBackoffCancel:       delays | HasRaces,
	spec.RuleBackoffOverlap:      delays | HasRaces | HasIntensity,
	spec.RuleBackoffFirstStart:   delays | HasStartFailure,
	spec.RuleArrivalOrder:        HasArrivalOrder | HasRaces,
}
