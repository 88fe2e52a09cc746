package adapter

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

const protocolVersion = 1

// hello is an adapter's first line.
type hello struct {
	Protocol     int          `json:"protocol"`
	Version      string       `json:"version"`
	Features     []string     `json:"features"`
	Extensions   []string     `json:"extensions"`
	Clock        string       `json:"clock"`
	Scheduled    bool         `json:"scheduled"`
	ReadsAhead   bool         `json:"reads_ahead"`
	Slack        milliseconds `json:"slack"`
	Grain        milliseconds `json:"grain"`
	DynamicPools bool         `json:"dynamic_pools"`
	Profile      []string     `json:"profile"`
	Parallel     int          `json:"parallel"`
	Copies       int          `json:"copies"`
}

func parseHello(line []byte) (impl.Info, hello, error) {
	// The version is read on its own, because another version may have other keys.
	var first struct{ Protocol int }
	if json.Unmarshal(line, &first) == nil && first.Protocol != protocolVersion {
		if first.Protocol == 0 {
			return impl.Info{}, hello{}, fmt.Errorf(`the first line must be the hello, with "protocol": %d`, protocolVersion)
		}
		return impl.Info{}, hello{}, fmt.Errorf("it speaks protocol %d, and this simrun speaks %d", first.Protocol, protocolVersion)
	}
	var h hello
	if err := decode(newDecoder(), string(line), &h); err != nil {
		return impl.Info{}, hello{}, err
	}
	dialect := model.Dialect{Slack: h.Slack.duration(), Grain: h.Grain.duration()}
	if h.DynamicPools {
		dialect.Required = model.ProfileOf("dynamic-pools").Deviations
	}
	if err := h.checkClock(); err != nil {
		return impl.Info{}, hello{}, err
	}
	if h.Parallel < 0 || h.Parallel > maxParallel {
		return impl.Info{}, hello{}, fmt.Errorf(`"parallel" must be from 1 to %d`, maxParallel)
	}
	if h.Copies < 0 || h.Copies > maxParallel {
		return impl.Info{}, hello{}, fmt.Errorf(`"copies" must be from 1 to %d`, maxParallel)
	}
	if dialect.Slack == 0 {
		// They never sleep, except that one with a single run waits for its next command.
		h.Copies = min(h.Copies, runtime.GOMAXPROCS(0)+1/max(h.Parallel, 1))
	}
	const backoff = model.HasBackoff | model.HasRestartDelay | model.HasBackoffForever
	for _, word := range h.Features {
		feature, ok := model.AllFeatures.Find(word)
		if !ok || feature&backoff != 0 {
			known := (model.AllFeatures &^ backoff).Words()
			return impl.Info{}, hello{}, fmt.Errorf("%.40q is no feature of an adapter; they are %s", word, strings.Join(known, ", "))
		}
		dialect.Features |= feature
	}
	for _, name := range h.Profile {
		entry, ok := model.FindEntry(name)
		if !ok {
			return impl.Info{}, hello{}, fmt.Errorf(`%.40q in "profile" is no limit or deviation; "simrun rules" lists them`, name)
		}
		dialect.Profile = dialect.Profile.With(entry.Profile)
	}
	return impl.Info{Version: spelling.Plain(h.Version), Dialect: dialect, Extensions: h.Extensions, Scheduled: h.Scheduled, Players: cmp.Or(h.Parallel, 1)}, h, nil
}

// checkClock sees to it that the slack is 0 on a virtual clock, and only there.
func (h hello) checkClock() error {
	switch virtual := h.Clock == "virtual"; {
	case !virtual && h.Clock != "" && h.Clock != "real":
		return wrongWord("clock", h.Clock, []string{"real", "virtual"})
	case virtual && h.Slack != 0:
		return errors.New(`a virtual clock is exact; leave out "slack"`)
	case !virtual && h.Scheduled:
		return errors.New(`"scheduled" needs "clock": "virtual", as a run on the real clock cannot be repeated`)
	case !virtual && h.ReadsAhead:
		return errors.New(`"reads_ahead" needs "clock": "virtual"`)
	case !virtual && h.Slack.duration() <= 0:
		return errors.New(`"slack" must be more than 0, as a real clock is never exact; 100 suits most`)
	}
	return nil
}
