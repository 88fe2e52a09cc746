package nearest

import "testing"

func TestNearest(t *testing.T) {
	valid := []string{"sup", "erlang", "elixir", "broken:no-grace", "suture"}
	for typed, want := range map[string]string{"erlnag": "erlang", "ELIXER": "elixir", "no-grace": "broken:no-grace", "spu": "sup", "nonsense": "", "broken:": ""} {
		if got := nearest(typed, valid); got != want {
			t.Errorf("nearest(%q) = %q, want %q", typed, got, want)
		}
	}
}
