package nearest

import "testing"

func TestWord(t *testing.T) {
	valid := []string{"sup", "erlang", "elixir", "broken:no-grace", "suture"}
	for typed, want := range map[string]string{"erlnag": "erlang", "ELIXER": "elixir", "no-grace": "broken:no-grace", "spu": "sup"} {
		if got := Word(typed, valid); got != want {
			t.Errorf("Word(%q) = %q, want %q", typed, got, want)
		}
	}
}
