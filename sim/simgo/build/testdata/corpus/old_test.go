//go:build go1.21

package corpus

import "testing"

func TestAnOldFileSharesItsLoopVariables(t *testing.T) {
	c, addresses := make(chan int, 2), map[*int]bool{}
	c <- 1
	c <- 2
	close(c)
	for v := range c {
		addresses[&v] = true
	}
	for k := range map[int]int{1: 1, 2: 2} {
		addresses[&k] = true
	}
	for i := 0; i < 2; i++ {
		addresses[&i] = true
	}
	equal(t, len(addresses), 3)
}
