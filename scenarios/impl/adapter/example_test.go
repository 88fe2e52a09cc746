package adapter_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/adapter"
)

func ExampleErlang() {
	ctx := context.Background()
	otp, err := adapter.Erlang(ctx, "")
	if err != nil {
		log.Fatal(err)
	}
	defer otp.Close()

	trace, err := otp.NewPlayer().Play(ctx, faults.Plan{
		Tree:  faults.Supervisor("root", faults.Worker("db")),
		Steps: []faults.Step{{Do: faults.DoExit, Path: "root/db", Reason: "boom"}},
	}, nil)
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(model.Check(trace).Outcome)
}

func ExampleExec() {
	_, err := adapter.Exec(context.Background(), "echo Welcome")
	fmt.Println(errors.Is(err, adapter.ErrFailed))
	fmt.Println(err)
	// Output:
	// true
	// adapter failed: exec:echo Welcome: line 1 of its output breaks the protocol: it is no JSON object; anything else belongs on standard error
	//     Welcome
	// its standard error is empty
}
