package model

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestEachCallHasTheFeatureOfItsName(t *testing.T) {
	for _, word := range Words[Op]() {
		want, _ := AllFeatures.Find(word) // stop has none
		if got := HasCall(MustParse[Op](word)); got != want {
			t.Errorf("%s needs %v", word, got.Words())
		}
	}
	if _, found := HasPool.Find("nesting"); found {
		t.Error("Find gave a feature that the set lacks")
	}
}

func TestProfileOfTakesLimitsAndDeviations(t *testing.T) {
	names := []string{"no-zero-intensity", "any-stop-order", "pool-keeps-ignored"}
	if got := ProfileOf(names...).Names(); !slices.Equal(got, names) {
		t.Errorf("got %v", got)
	}
}

func TestAMisspeltWordPanics(t *testing.T) {
	for _, lookUp := range []func(){func() { MustParse[Status]("typo") }, func() { ProfileOf("typo") }} {
		func() {
			defer func() {
				if text := fmt.Sprint(recover()); !strings.Contains(text, `"typo"`) {
					t.Errorf("the panic should name the word: %s", text)
				}
			}()
			lookUp()
		}()
	}
}
