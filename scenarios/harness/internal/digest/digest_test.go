package digest

import (
	"reflect"
	"testing"

	"github.com/supsim/supsim/model"
)

// TestEveryFieldCounts changes each field that an event can reach, so that one added to the model cannot be forgotten.
func TestEveryFieldCounts(t *testing.T) {
	sample := func() *model.Trace {
		return &model.Trace{Events: []model.Event{{}, {
			Spec:   &model.Spec{},
			Config: &model.Config{Children: []*model.Spec{{}}},
			Call:   &model.Call{Spec: &model.Spec{}},
			Reply:  &model.Reply{Children: []model.Child{{}}},
		}, {}}}
	}
	plain, changed := sample(), sample()
	var walk func(path string, v reflect.Value)
	walk = func(path string, v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer:
			walk(path, v.Elem())
			return
		case reflect.Slice:
			walk(path, v.Index(0))
			return
		case reflect.Struct:
			for i := range v.NumField() {
				walk(path+"."+v.Type().Field(i).Name, v.Field(i))
			}
			return
		case reflect.String:
			v.SetString("a text of some length")
		case reflect.Bool:
			v.SetBool(true)
		case reflect.Float64:
			v.SetFloat(1)
		case reflect.Uint8:
			v.SetUint(1)
		default:
			v.SetInt(1)
		}
		if at := FirstDifference(plain, changed); Trace(plain) == Trace(changed) || at != 1 {
			t.Errorf("a change of %s goes unseen, or is placed at event %d", path, at)
		}
		v.SetZero()
	}
	walk("Event", reflect.ValueOf(&changed.Events[1]))
	if at := FirstDifference(plain, changed); at != -1 {
		t.Errorf("equal traces differ at %d", at)
	}
	changed.Events = changed.Events[:2]
	if at := FirstDifference(plain, changed); at != 2 {
		t.Errorf("a trace that is cut short differs at %d", at)
	}
}

func TestEveryByteOfATextCounts(t *testing.T) {
	const text = "abcdefghijklmnopqrstuvwxyz"
	seen := map[hash]bool{hash(0).text(text): true}
	for i := range text {
		seen[hash(0).text(text[:i]+"?"+text[i+1:])], seen[hash(0).text(text[:i])] = true, true
	}
	if len(seen) != 2*len(text)+1 {
		t.Errorf("only %d hashes differ", len(seen))
	}
}

func TestTheReasonOfAStartOrAReplyDoesNotCount(t *testing.T) {
	for _, kind := range []model.Kind{model.Started, model.Replied} {
		plain, explained := model.Event{Kind: kind}, model.Event{Kind: kind, Reason: "bad flags"}
		if Trace(&model.Trace{Events: []model.Event{plain}}) != Trace(&model.Trace{Events: []model.Event{explained}}) {
			t.Errorf("the reason of %v changes the hash", kind)
		}
	}
}
