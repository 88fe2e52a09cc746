package sim_test

import (
	"fmt"
	"time"

	"github.com/supsim/supsim/sim"
)

// A server takes an hour to answer, and the run takes no time.
func Example() {
	var s sim.Sim[string]
	defer s.Close()
	err := s.Run(sim.NewMixed(1), func(client *sim.Process[string]) error {
		server := client.Spawn(func(p *sim.Process[string]) error {
			request := p.Receive()
			p.Sleep(time.Hour)
			p.Send(request.From, "hello, "+request.Body)
			return nil
		})
		client.Send(server, "world")
		fmt.Println(client.Receive().Body, "after", client.Now())
		return nil
	})
	fmt.Println(err)
	// Output:
	// hello, world after 1h0m0s
	// <nil>
}

// A server that only answers, for an hour, needs no stack of its own.
func ExampleProcess_React() {
	var s sim.Sim[int]
	defer s.Close()
	err := s.Run(nil, func(client *sim.Process[int]) error {
		server := client.Spawn(nil)
		server.React(func(p *sim.Process[int], m *sim.Message[int]) sim.Reaction {
			if m != nil {
				p.Send(m.From, 2*m.Body)
			}
			return sim.Reaction{Ends: p.Now() == time.Hour, Deadline: time.Hour}
		})
		client.Send(server, 21)
		fmt.Println(client.Receive().Body)
		return nil
	})
	fmt.Println(err)
	// Output:
	// 42
	// <nil>
}

// Two processes each add 1 to a counter without a lock. The explorer finds the lost update.
func ExampleExplorer() {
	var s sim.Sim[struct{}]
	defer s.Close()
	const counterKey = 0
	totals := map[int]bool{}
	explorer := new(sim.Explorer)
	for explorer.Next() {
		counter := 0
		err := s.Run(explorer, func(main *sim.Process[struct{}]) error {
			for range 2 {
				main.Spawn(func(p *sim.Process[struct{}]) error {
					p.Yield()
					p.Reads(counterKey)
					read := counter
					p.Yield()
					p.Writes(counterKey)
					counter = read + 1
					return nil
				})
			}
			return nil
		})
		totals[counter] = err == nil
	}
	fmt.Println(totals, explorer.Complete())
	// Output: map[1:true 2:true] true
}
