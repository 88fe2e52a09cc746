package driver_test

import (
	"context"
	"fmt"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// listener is a kind of child that reads its own mailbox.
type listener struct{}

func (listener) Exec(self driver.Self, start driver.Start) error {
	self.Ack(nil)
	for {
		if m, _ := self.Receive(driver.Never); m.Kind == driver.Signal {
			fmt.Println(start.ID, "was told:", m.Reason)
			return m.Reason
		}
	}
}

func Example() {
	ctx := context.Background()
	root, _ := sup.Start(ctx, sup.Spec{Children: []sup.Child{{ID: "a", Start: listener{}}}})
	fmt.Println(root.Stop(ctx, nil))
	// Output:
	// a was told: shutdown
	// <nil>
}
