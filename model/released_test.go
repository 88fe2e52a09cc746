package model_test

// These types were released in package model, and are now aliases of those in package spec. apidiff does not look
// into an alias of another package's type, so this file holds them to what they offered.

import (
	"testing"
	"time"

	"github.com/supsim/supsim/model"
)

var (
	_               = (*uint8)(new(model.AutoShutdown))
	_ func() string = new(model.AutoShutdown).String
	_ model.Op      = model.Call{}.Op
	_ model.Proc    = model.Call{}.Target
	_ string        = model.Call{}.Sup
	_ string        = model.Call{}.ID
	_ *model.Spec   = model.Call{}.Spec
	_ model.Reason  = model.Call{}.Reason
	_ map[model.Call]bool
	_ string      = model.Child{}.ID
	_ model.State = model.Child{}.State
	_ map[model.Child]bool
	_ model.Flags   = model.Config{}.Flags
	_ []*model.Spec = model.Config{}.Children
	_ int           = model.Counts{}.Specs
	_ int           = model.Counts{}.Active
	_ int           = model.Counts{}.Supervisors
	_ int           = model.Counts{}.Workers
	_ map[model.Counts]bool
	_ int                = model.Flags{}.Intensity
	_ time.Duration      = model.Flags{}.Period
	_ int                = model.Flags{}.MaxChildren
	_ model.Strategy     = model.Flags{}.Strategy
	_ model.AutoShutdown = model.Flags{}.AutoShutdown
	_ map[model.Flags]bool
	_                          = (*uint8)(new(model.Op))
	_ func() string            = new(model.Op).String
	_                          = (*int32)(new(model.Proc))
	_                          = (*string)(new(model.Reason))
	_ model.Status             = model.Reply{}.Status
	_ []model.Child            = model.Reply{}.Children
	_ model.Counts             = model.Reply{}.Counts
	_ model.Spec               = model.Reply{}.Spec
	_ func(op model.Op) string = new(model.Reply).Text
	_                          = (*uint8)(new(model.Restart))
	_ func() string            = new(model.Restart).String
	_                          = (*uint8)(new(model.Result))
	_ func() string            = new(model.Result).String
	_                          = (*int64)(new(model.Shutdown))
	_ func() string            = new(model.Shutdown).String
	_ string                   = model.Spec{}.ID
	_ string                   = model.Spec{}.Name
	_ model.Shutdown           = model.Spec{}.Shutdown
	_ model.Type               = model.Spec{}.Type
	_ model.Restart            = model.Spec{}.Restart
	_ bool                     = model.Spec{}.Significant
	_ map[model.Spec]bool
	_               = (*uint8)(new(model.State))
	_ func() string = new(model.State).String
	_               = (*uint8)(new(model.Status))
	_ func() string = new(model.Status).String
	_               = (*uint8)(new(model.Strategy))
	_ func() string = new(model.Strategy).String
	_               = (*uint8)(new(model.Type))
	_ func() string = new(model.Type).String
)

func TestReleasedConstantsKeepTheirValues(t *testing.T) {
	for i, same := range []bool{
		model.AllSignificant == model.AutoShutdown(2),
		model.AnySignificant == model.AutoShutdown(1),
		model.BrutalKill == model.Shutdown(-1),
		model.CountChildren == model.Op(6),
		model.DefaultShutdown == model.Shutdown(5000000000),
		model.DeleteChild == model.Op(3),
		model.GetChildSpec == model.Op(4),
		model.Infinity == model.Shutdown(-2),
		model.Never == model.AutoShutdown(0),
		model.OneForAll == model.Strategy(1),
		model.OneForOne == model.Strategy(0),
		model.Permanent == model.Restart(0),
		model.Pool == model.Strategy(3),
		model.ReasonKilled == model.Reason("killed"),
		model.ReasonNormal == model.Reason("normal"),
		model.ReasonShutdown == model.Reason("shutdown"),
		model.Reload == model.Op(7),
		model.ReplyAlreadyPresent == model.Status(6),
		model.ReplyAlreadyStarted == model.Status(5),
		model.ReplyIgnored == model.Status(1),
		model.ReplyInvalidSpec == model.Status(8),
		model.ReplyMaxChildren == model.Status(10),
		model.ReplyNoProc == model.Status(11),
		model.ReplyNotFound == model.Status(2),
		model.ReplyOK == model.Status(0),
		model.ReplyOther == model.Status(12),
		model.ReplyRestarting == model.Status(4),
		model.ReplyRunning == model.Status(3),
		model.ReplySimpleOneForOne == model.Status(7),
		model.ReplyStartFailed == model.Status(9),
		model.RestForOne == model.Strategy(2),
		model.RestartChild == model.Op(2),
		model.Restarting == model.State(2),
		model.Running == model.State(1),
		model.StartChild == model.Op(0),
		model.StartError == model.Result(2),
		model.StartIgnore == model.Result(1),
		model.StartNameTaken == model.Result(3),
		model.StartOK == model.Result(0),
		model.Stop == model.Op(8),
		model.Supervisor == model.Type(1),
		model.Temporary == model.Restart(2),
		model.TerminateChild == model.Op(1),
		model.Transient == model.Restart(1),
		model.Undefined == model.State(0),
		model.WhichChildren == model.Op(5),
		model.Worker == model.Type(0),
	} {
		if !same {
			t.Errorf("constant %d of the list has changed", i+1)
		}
	}
}
