package spelling

import (
	"strings"
	"testing"
)

func TestUnknownOffersTheNearestWord(t *testing.T) {
	valid := []string{"sup", "erlang", "elixir", "broken:no-grace", "suture"}
	for typed, want := range map[string]string{"erlnag": "erlang", "ELIXER": "elixir", "no-grace": "broken:no-grace", "spu": "sup", "nonsense": "", "broken:": ""} {
		_, got, _ := strings.Cut(Unknown("name", typed, valid).Error(), "did you mean ")
		if strings.Trim(got, `"?`) != want {
			t.Errorf("for %q it offers %s, want %q", typed, got, want)
		}
	}
}
