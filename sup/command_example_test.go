package sup_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os/exec"
	"syscall"
	"time"

	"github.com/supsim/supsim/sup"
)

func ExampleCommand() {
	server := sup.Child{
		ID:    "server",
		Start: sup.Command(func() *exec.Cmd { return exec.Command("sh", "-c", "./migrate && ./server") }),
	}
	fmt.Println(sup.Run(context.Background(), sup.Spec{Children: []sup.Child{server}}))
}

func ExampleProgram() {
	const dir = "data"
	db := sup.Child{
		ID: "db",
		Start: sup.Program{
			Command:    func() *exec.Cmd { return exec.Command("postgres", "-D", dir) },
			StopSignal: syscall.SIGINT,
			Ready: func(ctx context.Context) error {
				ctx, cancel := context.WithTimeout(ctx, time.Minute)
				defer cancel()
				for exec.CommandContext(ctx, "pg_isready").Run() != nil {
					select {
					case <-ctx.Done():
						return ctx.Err()
					case <-time.After(100 * time.Millisecond):
					}
				}
				return nil
			},
		},
	}
	fmt.Println(sup.Run(context.Background(), sup.Spec{Children: []sup.Child{db}}))
}

func ExampleCommand_output() {
	ctx, handle := context.Background(), func(line string) { fmt.Print("server: ", line) }
	output, input := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		for lines := bufio.NewReader(output); ; {
			line, err := lines.ReadString('\n')
			if line != "" {
				handle(line)
			}
			if err != nil {
				return
			}
		}
	}()
	err := sup.Run(ctx, sup.Spec{Children: []sup.Child{{ID: "app", Start: sup.Command(func() *exec.Cmd {
		cmd := exec.Command("./server")
		cmd.Stdout, cmd.Stderr = input, input
		return cmd
	})}}})
	input.Close()
	<-done
	fmt.Println(err)
}
