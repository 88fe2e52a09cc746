package sim_test

import (
	"testing"
	"time"

	"github.com/supsim/supsim/sim"
)

func TestSendersOfOneInstantInterleaveAndEachKeepsItsOrder(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Spawn(sender(p, 0, 1, 2))
		p.Settle(0)
		p.Spawn(sender(p, 0, 9))
		p.Sleep(time.Second)
		for range 3 {
			say(p.Receive().Body)
		}
	}, "1 2 9", "1 9 2", "9 1 2")
}

func TestAnEarlierInstantComesFirst(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Spawn(sender(p, 2, 2))
		p.Spawn(sender(p, 1, 1))
		p.Sleep(3)
		say(p.Receive().Body)
		say(p.Receive().Body)
	}, "1 2")
}

func TestTimeoutAgainstMessage(t *testing.T) {
	for sentAt, want := range map[time.Duration][]string{4: {"true 4ns"}, 5: {"false 5ns", "true 5ns"}, 6: {"false 5ns"}} {
		wantOutcomes(t, func(p *process, say func(any)) {
			p.Spawn(sender(p, sentAt, 1))
			_, ok := p.ReceiveUntil(5)
			say(ok)
			say(p.Now())
		}, want...)
	}
}

func TestAWaitingMessageBeatsADeadlineThatHasCome(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		p.Send(p, 1)
		p.Sleep(1)
		_, ok := p.ReceiveUntil(p.Now())
		say(ok)
	}, "true")
}

func TestACrowdedMailboxLosesNothingAndKeepsOrder(t *testing.T) {
	const senders, instants, each = 40, 3, 3
	s := newSim(t)
	for seed := range uint64(20) {
		next, lastInstant := map[*process]int{}, 0
		mustRun(t, s, sim.NewMixed(seed), func(p *process) error {
			for range senders {
				p.Spawn(func(q *process) error {
					for i := range instants * each {
						q.Send(p, i)
						if i%each == each-1 {
							q.Sleep(1)
						}
					}
					return nil
				})
			}
			for range senders * instants * each {
				m := p.Receive()
				if m.Body != next[m.From] || m.Body/each < lastInstant {
					t.Fatalf("seed %d: got %d, want %d, after one of instant %d", seed, m.Body, next[m.From], lastInstant)
				}
				next[m.From], lastInstant = m.Body+1, m.Body/each
				if p.IntN(100) == 0 {
					p.Sleep(1)
				}
			}
			return nil
		})
	}
}
