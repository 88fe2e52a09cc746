package sim_test

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/supsim/supsim/sim"
)

// program is a few processes that do random things. Its outcome is all that each of them saw.
type program [][]instruction

type instruction struct{ op, other int }

const (
	opSend = iota
	opReceive
	opPoll
	opTimedReceive
	opSleep
	opKill
	opMonitor
	opAlive
	opRead
	opWrite
	opAdd
	opToss
	opSkipIfSet
	opSpawn
	opHalt
)

var opWeights = []int{
	opSend, opSend, opSend, opSend, opSend, opReceive, opReceive, opReceive, opPoll, opTimedReceive, opSleep,
	opKill, opMonitor, opAlive, opRead, opWrite, opWrite, opAdd, opAdd, opToss, opSkipIfSet, opSpawn,
}

func randomProgram(seed uint64, processes, instructions int) program {
	random := rand.New(rand.NewPCG(seed, 0))
	// A program that draws from a few operations only has more conflicts of one kind.
	ops := []int{opSend, opReceive}
	for range 1 + random.IntN(8) {
		ops = append(ops, opWeights[random.IntN(len(opWeights))])
	}
	if random.IntN(10) == 0 {
		ops = append(ops, opHalt)
	}
	code := make(program, processes)
	for range instructions {
		i := random.IntN(processes)
		code[i] = append(code[i], instruction{ops[random.IntN(len(ops))], random.IntN(processes)})
	}
	return code
}

type machine struct {
	processes []*process
	seen      [][]int
	memory    [2]int
}

func (code program) outcome(s *sim.Sim[int], choices sim.Source) string {
	m := &machine{seen: make([][]int, len(code))}
	err := s.Run(choices, func(p *process) error {
		for i := range code {
			m.processes = append(m.processes, p.Spawn(func(q *process) error {
				q.Sleep(1)
				m.execute(q, i, code[i])
				return nil
			}))
			p.Settle(0)
		}
		return nil
	})
	return fmt.Sprint(m.seen, m.memory, err)
}

func (m *machine) execute(p *process, me int, code []instruction) {
	see := func(v int) { m.seen[me] = append(m.seen[me], v) }
	receive := func(deadline time.Duration) {
		switch got, ok := p.ReceiveUntil(deadline); {
		case !ok:
			see(-1)
		case got.Exit && got.Reason != nil:
			see(-10 - got.From.ID())
		case got.Exit:
			see(-20 - got.From.ID())
		default:
			see(got.Body)
		}
	}
	for pc := 0; pc < len(code); pc++ {
		other, cell, stamp := m.processes[code[pc].other], code[pc].other%2, 100*(me+1)+pc
		switch code[pc].op {
		case opSend:
			p.Send(other, stamp)
		case opReceive:
			receive(sim.Never)
		case opPoll:
			receive(p.Now())
		case opTimedReceive:
			receive(p.After(1))
		case opSleep:
			p.Sleep(1)
		case opKill:
			p.Kill(other, errBoom)
		case opMonitor:
			p.Monitor(other)
		case opAlive:
			if p.Yield(); p.Alive(other) {
				see(1)
			}
		case opRead:
			p.Yield()
			p.Reads(uint64(cell))
			see(m.memory[cell])
		case opWrite:
			p.Yield()
			p.Writes(uint64(cell))
			m.memory[cell] = stamp
		case opAdd:
			p.Yield()
			if p.Shares(0, uint32(cell)); cell == 0 {
				m.memory[0] += stamp
			} else {
				m.memory[0] *= stamp
			}
		case opToss:
			pc += p.IntN(2)
		case opSkipIfSet:
			p.Yield()
			if p.Reads(uint64(cell)); m.memory[cell] != 0 {
				pc++
			}
		case opSpawn:
			p.Spawn(sender(other, 0, stamp))
		case opHalt:
			p.Halt()
		}
	}
}
