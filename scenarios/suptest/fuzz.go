package suptest

import (
	"math/rand/v2"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

// The seed corpus, which a plain go test plays too.
const (
	corpusSize = 32
	inputSize  = 512
)

// Fuzz is the body of a fuzz test. The fuzzer's bytes make the generator's choices, so coverage of the library
// steers the search. A failure is shrunk and printed; go test keeps its input under testdata/fuzz.
func Fuzz(f *testing.F, library inproc.Library, options ...Option) {
	f.Helper()
	if newSubject(options).simulated {
		f.Fatal("suptest: the fuzzer sees no coverage of a library that is Simulated: use Check, with -rapid.checks")
	}
	random := rand.NewChaCha8([32]byte{})
	for range corpusSize {
		input := make([]byte, inputSize)
		_, _ = random.Read(input) // it never fails
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		s := librarySubject(t, library, options)
		choices := byteSource(input)
		scenario := scenarios.Scenario{Plan: faults.NewGenerator(s.Dialect()).Plan(&choices)}
		if run := s.play(t, scenario, harness.Search{}); run != nil {
			t.Fatal(run.Report())
		}
	})
}

// byteSource spends as few bytes on a choice as it can. When they run out, every choice is the simplest.
type byteSource []byte

func (b *byteSource) IntN(n int) int {
	var value uint64
	for left := n - 1; left > 0 && len(*b) > 0; left >>= 8 {
		value, *b = value<<8|uint64((*b)[0]), (*b)[1:]
	}
	return int(value % uint64(n))
}
