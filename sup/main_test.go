package sup_test

import (
	"fmt"
	"log/slog"
	"os"
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	if library := os.Getenv(weighVariable); library != "" {
		fmt.Println(weighChildren(library))
		return
	}
	goleak.VerifyTestMain(m)
}
