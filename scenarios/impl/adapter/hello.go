package adapter

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
)

const protocolVersion = 1

// hello is an adapter's first line.
type hello struct {
	Protocol     int          `json:"protocol"`
	Version      string       `json:"version"`
	Features     []string     `json:"features"`
	Slack        milliseconds `json:"slack"`
	Grain        milliseconds `json:"grain"`
	DynamicPools bool         `json:"dynamic_pools"`
	Profile      []string     `json:"profile"`
	Parallel     int          `json:"parallel"`
}

func parseHello(line []byte) (impl.Info, error) {
	// The version is read on its own, because another version may have other keys.
	var first struct{ Protocol int }
	if json.Unmarshal(line, &first) == nil && first.Protocol != protocolVersion {
		if first.Protocol == 0 {
			return impl.Info{}, fmt.Errorf(`the first line must be the hello, with "protocol": %d`, protocolVersion)
		}
		return impl.Info{}, fmt.Errorf("it speaks protocol %d, and this simrun speaks %d", first.Protocol, protocolVersion)
	}
	var h hello
	if err := decodeLine(line, &h); err != nil {
		return impl.Info{}, err
	}
	dialect := model.Dialect{Slack: h.Slack.duration(), Grain: h.Grain.duration(), DynamicPools: h.DynamicPools}
	if dialect.Slack <= 0 {
		return impl.Info{}, errors.New(`"slack" must be more than 0, as a real clock is never exact; 100 suits most`)
	}
	if h.Parallel < 0 || h.Parallel > maxParallel {
		return impl.Info{}, fmt.Errorf(`"parallel" must be from 1 to %d`, maxParallel)
	}
	const backoff = model.HasBackoff | model.HasRestartDelay
	for _, word := range h.Features {
		feature, ok := model.ParseFeature(word)
		if !ok || feature&backoff != 0 {
			known := (model.KnownFeatures &^ backoff).Words()
			return impl.Info{}, fmt.Errorf("%.40q is no feature of an adapter; they are %s", word, strings.Join(known, ", "))
		}
		dialect.Features |= feature
	}
	for _, name := range h.Profile {
		entry, ok := model.FindEntry(name)
		if !ok {
			return impl.Info{}, fmt.Errorf(`%.40q in "profile" is no limit or deviation; "simrun rules" lists them`, name)
		}
		dialect.Profile = dialect.Profile.With(entry.Profile)
	}
	return impl.Info{Version: printable(h.Version), Dialect: dialect, Players: cmp.Or(h.Parallel, 1)}, nil
}
