package sup

import (
	"errors"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/supsim/supsim/sup/driver"
)

func (c *Child) modules() []string {
	if c.Modules != nil {
		return slices.Clone(c.Modules)
	}
	return []string{codeOf(c.Start).name()}
}

// code names a starter without keeping it, or anything that it has captured, in memory.
// It takes the place of the starter of a temporary child that has started.
type code struct {
	entry uintptr // of a function
	kind  reflect.Type
}

func codeOf(start Starter) code {
	switch start := start.(type) {
	case code:
		return start
	case *template:
		return start.code
	case wrapper:
		return codeOf(start.Unwrap())
	}
	return codeOfValue(reflect.ValueOf(start))
}

func codeOfValue(v reflect.Value) code {
	if v.Kind() == reflect.Func {
		return code{entry: v.Pointer()}
	}
	return code{kind: v.Type()}
}

func (c code) name() string {
	if c.kind != nil {
		return c.kind.String()
	}
	return strings.TrimSuffix(runtime.FuncForPC(c.entry).Name(), "-fm") // the suffix marks a method value
}

func (code) Exec(driver.Self, driver.Start) error {
	return errors.New("the Start of a temporary child is not kept: give the spec a new one")
}
