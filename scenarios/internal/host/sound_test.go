package host_test

import (
	"testing"

	"github.com/supsim/supsim/scenarios/harness"
)

func TestASeedGivesOneDigestInAnyProcess(t *testing.T) {
	t.Setenv("LIBRARY", "channels")
	sameDigest(t, libraries, 200)
}

func sameDigest(t *testing.T, dir string, runs int) {
	var digests []string
	for workers, processors := range []string{1: "1", 2: "4"} {
		if workers > 0 {
			t.Setenv("GOMAXPROCS", processors)
			h := &harness.Harness{Impl: open(t, dir, true), Workers: workers}
			digests = append(digests, mustPass(t, h, harness.Search{Seed: 1, Runs: runs}).Digest.String())
		}
	}
	if digests[0] != digests[1] {
		t.Errorf("the digests are %x", digests)
	}
}

func TestLongSoundLibrariesPass(t *testing.T) {
	long(t)
	t.Run("sup", func(t *testing.T) {
		h := &harness.Harness{Impl: open(t, "../../impl/inproc/suplib", true)}
		suite, _ := h.Suite()
		mustPass(t, h, harness.Search{Seed: 2, Runs: 100_000, Suite: suite, SuiteRuns: 20})
		sameDigest(t, "../../impl/inproc/suplib", 3000)
	})
	t.Run("suture", func(t *testing.T) { sameDigest(t, "../../impl/inproc/suturelib", 5000) })
	for _, style := range []string{"channels", "locks", "atomics", "contexts"} {
		t.Run(style, func(t *testing.T) {
			t.Setenv("LIBRARY", style)
			mustPass(t, &harness.Harness{Impl: open(t, libraries, true)}, harness.Search{Seed: 1, Runs: 5000})
		})
	}
}
