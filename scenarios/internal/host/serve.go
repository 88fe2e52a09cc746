package host

import (
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"syscall"

	"github.com/supsim/supsim/sim/simgo"
)

// Play plays a run. It gives each choice to chosen at once, unless that is nil.
type Play func(request *Request, chosen func(int)) Response

// Serve answers the requests of the process that has started this one, and exits when that is done.
func Serve(simulated bool, play Play) {
	var in, out uintptr
	if _, err := fmt.Sscan(os.Getenv(Variable), &in, &out); err != nil {
		fmt.Fprintln(os.Stderr, "This program hosts a library for simrun or suptest, which start it themselves.")
		os.Exit(2)
	}
	conn := NewConn(os.NewFile(in, "requests"), os.NewFile(out, "responses"))
	signal.Ignore(os.Interrupt, syscall.SIGTERM) // the tester handles them, and then stops this process
	debug.SetMaxStack(8 << 20)                   // Go takes seconds to report endless recursion in a larger one
	var playing atomic.Int64                     // odd during a run
	if simulated {
		runtime.GOMAXPROCS(1)
		debug.SetGCPercent(800)
		go watch(&playing, conn)
	}

	told, err := 0, Send(conn, &Hello{Version})
	for request := new(Request); err == nil && Receive(conn, request) == nil; {
		var chosen func(int)
		if request.Stream {
			chosen = func(choice int) { _ = Send(conn, &Response{Partial: true, Choices: []int{choice}}) }
		}
		playing.Add(1)
		response := play(request, chosen)
		playing.Add(1)
		if n := len(simgo.Uncontrolled()) + len(simgo.Suspects()); n > told {
			told, response.Uncontrolled, response.Suspects = n, simgo.Uncontrolled(), simgo.Suspects()
		}
		err = Send(conn, &response)
	}
	os.Exit(1) // in a test, 0 would panic; nobody is left to read it
}
