package suplib

import (
	"context"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
)

func (t *tree) call(ctx context.Context, s sup.Supervisor, r inproc.Request) (reply model.Reply) {
	call := translate.Call[string]{Op: r.Op, ID: r.ID, Arg: r.ID}
	if r.Child != nil {
		child := t.child(r.Child, false)
		call.Child = &child
	}
	if r.Target != nil {
		call.Process = t.handle(r.Target)
	}
	if r.Op == model.Stop {
		call.Reason = toSup(inproc.Exit(r.Reason))
	}
	var answer translate.Answer
	err := call.Make(ctx, s, &answer)
	answer.Fill(&reply, r.Op, err, func(p sup.Process) string { return t.member(p).instance })
	return reply
}
