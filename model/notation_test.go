package model

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// builder builds a trace from statements that are separated by semicolons. Processes go by their ids.
//
//	boot S CONFIG        begin S, init it, start its children (which are workers), ok S
//	begin P; init S CONFIG|error|ignore; ok|error|ignore|name_taken P
//	start P [RESULT]     begin P, then its result
//	crash P [REASON]     a fault and the exit; kill P is crash P killed
//	signal P [REASON]; exit P REASON; stop P (a signal that is obeyed)
//	call OP S [ID|SPEC|REASON] [from=P]; reply N TEXT
//	quiet; +DURATION; end ENDING
//
// CONFIG is flags, a bar, and specs such as a:transient:50ms. A process's earlier incarnation is P'.
type builder struct {
	Trace
	now     time.Duration
	procs   map[string][]Proc
	specs   map[string]*Spec
	parents map[string]string
	configs map[string]*Config
	calls   []*Call
	count   Proc
}

func traceOf(d Dialect, text string) *Trace {
	s := builder{
		Trace: Trace{Dialect: d}, procs: map[string][]Proc{}, parents: map[string]string{}, configs: map[string]*Config{},
		specs: map[string]*Spec{"root": {ID: "root", Type: Supervisor, Shutdown: Infinity}},
	}
	for statement := range strings.SplitSeq(text, ";") {
		if words := strings.Fields(statement); len(words) > 0 {
			s.do(words[0], words[1:]...)
		}
	}
	if s.Events[len(s.Events)-1].Kind != Ended {
		s.add(Event{Kind: Ended, Ending: CutOff})
	}
	return &s.Trace
}

func (s *builder) add(e Event) {
	e.At = s.now
	s.Events = append(s.Events, e)
}

func (s *builder) proc(id string) Proc {
	all := s.procs[strings.TrimRight(id, "'")]
	if n := len(all) - 1 - strings.Count(id, "'"); n >= 0 {
		return all[n]
	}
	return 0
}

func must[T any](v T, ok bool) T {
	if !ok {
		panic(fmt.Sprintf("bad %T in a trace", v))
	}
	return v
}

func (s *builder) do(verb string, args ...string) {
	arg := func(i int, otherwise string) string {
		if i < len(args) {
			return args[i]
		}
		return otherwise
	}
	id := arg(0, "")
	switch verb {
	case "boot":
		s.do("begin", id)
		s.do("init", args...)
		for _, child := range s.configs[id].Children {
			if s.configs[id].Strategy != Pool {
				s.do("start", child.ID)
			}
		}
		s.do("ok", id)
	case "begin":
		s.count++
		s.procs[id] = append(s.procs[id], s.count)
		s.add(Event{Kind: Starting, Proc: s.count, By: s.proc(s.parents[id]), ID: id, Spec: s.specs[id]})
	case "init":
		if result, failed := Parse[Result](arg(1, "")); failed {
			s.add(Event{Kind: Inited, Proc: s.proc(id), Result: result})
		} else {
			s.add(Event{Kind: Inited, Proc: s.proc(id), Config: s.config(id, args[1:])})
		}
	case "ok", "error", "ignore", "name_taken":
		s.add(Event{Kind: Started, Proc: s.proc(id), Result: must(Parse[Result](verb))})
	case "start":
		s.do("begin", id)
		s.do(arg(1, "ok"), id)
	case "kill":
		s.do("crash", id, "killed")
	case "fault":
		s.add(Event{Kind: Faulted, Proc: s.proc(id), Reason: Reason(arg(1, "boom"))})
	case "crash":
		s.do("fault", args...)
		s.do("exit", id, arg(1, "boom"))
	case "signal":
		s.add(Event{Kind: Signalled, Proc: s.proc(id), Reason: Reason(arg(1, "shutdown"))})
	case "exit":
		s.add(Event{Kind: Exited, Proc: s.proc(id), Reason: Reason(arg(1, "shutdown"))})
	case "stop":
		s.do("signal", args...)
		s.do("exit", args...)
	case "call":
		s.call(must(Parse[Op](id)), args[1], arg(2, ""), args[len(args)-1])
	case "reply":
		s.reply(args)
	case "quiet":
		s.add(Event{Kind: Quiet})
	case "end":
		s.add(Event{Kind: Ended, Ending: must(Parse[Ending](id))})
	default:
		d, err := time.ParseDuration(verb)
		s.now += must(d, err == nil)
	}
}

func (s *builder) config(id string, words []string) *Config {
	c := &Config{Flags: Flags{Intensity: DefaultIntensity, Period: DefaultPeriod}}
	flags := true
	for _, word := range words {
		key, value, _ := strings.Cut(word, "=")
		switch {
		case word == "|":
			flags = false
		case !flags:
			c.Children = append(c.Children, s.spec(id, word))
		case key == "intensity":
			c.Intensity, _ = strconv.Atoi(value)
		case key == "period":
			d, err := time.ParseDuration(value)
			c.Period = must(d, err == nil)
		case key == "max":
			c.MaxChildren, _ = strconv.Atoi(value)
		case word == "pool":
			c.Strategy = Pool
		case strings.HasSuffix(word, "significant"):
			c.AutoShutdown = must(Parse[AutoShutdown](word))
		default:
			c.Strategy = must(Parse[Strategy](word))
		}
	}
	s.configs[id] = c
	return c
}

func (s *builder) spec(parent, text string) *Spec {
	words := strings.Split(text, ":")
	spec := &Spec{ID: words[0], Shutdown: DefaultShutdown}
	for _, word := range words[1:] {
		d, err := time.ParseDuration(word)
		switch name, named := strings.CutPrefix(word, "name="); {
		case err == nil:
			spec.Shutdown = Shutdown(d)
		case strings.HasPrefix(word, "backoff="): // MIN-MAX
			least, most, _ := strings.Cut(strings.TrimPrefix(word, "backoff="), "-")
			spec.Backoff.Min, _ = time.ParseDuration(least)
			spec.Backoff.Max, _ = time.ParseDuration(most)
			spec.Backoff.Factor = 2
		case word == "jitter":
			spec.Backoff.Jitter = 0.5
		case word == "retry_first_start":
			spec.Backoff.RetryFirstStart = true
		case word == "forever":
			spec.Backoff.Forever = true
		case named:
			spec.Name = name
		case word == "supervisor":
			spec.Type, spec.Shutdown = Supervisor, Infinity
		case word == "infinity":
			spec.Shutdown = Infinity
		case word == "brutal_kill":
			spec.Shutdown = BrutalKill
		case word == "significant":
			spec.Significant = true
		default:
			spec.Restart = must(Parse[Restart](word))
		}
	}
	s.specs[spec.ID], s.parents[spec.ID] = spec, parent
	return spec
}

func (s *builder) call(op Op, sup, arg, last string) {
	c, e := &Call{Op: op, Sup: sup}, Event{Kind: Called, Proc: s.proc(sup)}
	if caller, given := strings.CutPrefix(last, "from="); given {
		e.By = s.proc(caller)
	}
	switch pool := s.configs[sup] != nil && s.configs[sup].Strategy == Pool; {
	case op == Stop:
		c.Reason = Reason(arg)
	case op == StartChild && pool:
		c.ID, s.specs[arg], s.parents[arg] = arg, s.configs[sup].Children[0], sup
	case op == StartChild:
		c.Spec = s.spec(sup, arg)
	case op <= GetChildSpec || op == WhichChild:
		if c.ID = arg; pool {
			c.Target = s.proc(arg)
		}
	}
	s.calls = append(s.calls, c)
	e.Call, e.Seq = c, int32(len(s.calls))
	s.add(e)
}

func (s *builder) reply(args []string) {
	n, _ := strconv.Atoi(args[0])
	r := &Reply{}
	for _, word := range args[1:] {
		if status, ok := Parse[Status](word); ok {
			r.Status = status
			continue
		}
		switch s.calls[n-1].Op {
		case WhichChildren, WhichChild:
			id, state, _ := strings.Cut(word, "=")
			r.Children = append(r.Children, Child{ID: id, State: must(Parse[State](state))})
		case CountChildren:
			_, err := fmt.Sscanf(word, "%d/%d/%d/%d", &r.Counts.Specs, &r.Counts.Active, &r.Counts.Supervisors, &r.Counts.Workers)
			must(word, err == nil)
		default:
			r.Spec = *s.spec("", "reply:"+word)
		}
	}
	s.add(Event{Kind: Replied, Seq: int32(n), Reply: r})
}
