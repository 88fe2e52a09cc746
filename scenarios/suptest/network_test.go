package suptest_test

import (
	"os"
	"regexp"
	"testing"
)

// The shop needs a build of net/http, crypto/tls and database/sql.
func TestLongAServiceOnAFaultyNetwork(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
	m := newModuleOf(t, "testdata/shop")
	m.run(t, "TestSound", "", passes, ` [1-9][\d,]*  fault split pay.example.com:443`)
	timeline := regexp.MustCompile(`(?s)Timeline.*?\n *\n`).FindString
	for bug, want := range map[string]string{
		"droppedAtStop":  `finally: no order is dropped.*action order.*stop`,
		"keptConnection": `eventually: every connection is given back.*fault \w+ pay.example.com:443 on`,
		"writtenTwice":   `always: no order is written twice.*fault \w+ db.internal:5432 on`,
		"shortRead":      `has got the receipt.*fault split db.internal:5432 on`,
		"lateReply":      `has got the receipt.*fault (delay|stall) db.internal:5432 on`,
	} {
		found := m.run(t, "TestBug/"+bug, "", want)
		if again := m.run(t, "TestBug/"+bug, "-rapid.checks=1", "replayed exactly"); timeline(found) == "" || timeline(again) != timeline(found) {
			t.Errorf("the replay differs:\n%s\n%s", found, again)
		}
	}
	m.run(t, "TestAnAddressThatNobodyDials", "-rapid.checks=100", "reset db.internl:5432 never fired")
	m.run(t, "TestAFaultThatThereIsNot", "", `"drop" is no fault of the network`)
	m.run(t, "TestAnAddressWithoutAPort", "", `"db" is no address with a port`)
}
