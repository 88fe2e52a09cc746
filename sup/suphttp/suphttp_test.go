package suphttp_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/suphttp"
)

func get(handler http.Handler, path string) (status int, body string) {
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, path, nil))
	return response.Code, response.Body.String()
}

func Example() {
	var tree sup.Inspector
	routes := http.NewServeMux()
	routes.Handle("GET /ready", suphttp.Ready(&tree))
	routes.Handle("GET /tree.json", suphttp.JSON(&tree))
	routes.Handle("GET /tree", suphttp.Page(&tree))

	fmt.Println(get(routes, "/ready"))
	ctx := context.Background()
	root, _ := sup.Start(ctx, sup.Spec{}, sup.WithInspector(&tree))
	defer func() { _ = root.Stop(ctx, nil) }()
	fmt.Println(get(routes, "/ready"))
	// Output:
	// 503 not ready
	//
	// 200 ready
}

const markup = `<script>alert("x")</script>`

// duringOutage runs test while root/store/db is in a delay of a minute, after which it stays up.
func duringOutage(t *testing.T, test func(t *testing.T, root sup.Supervisor)) {
	synctest.Test(t, func(t *testing.T) {
		down := true
		db := sup.Func(func(ctx context.Context) error {
			if down {
				down = false
				return errors.New(markup)
			}
			<-ctx.Done()
			return nil
		})
		store := sup.Spec{Children: []sup.Child{{ID: "db", Start: sup.Backoff{Start: db, Min: time.Minute}}}}
		root, err := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "store", Start: store}}}, sup.WithLogger(nil))
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = root.Stop(t.Context(), nil) }()
		synctest.Wait()
		test(t, root)
	})
}

func TestReadyNamesWhatIsDown(t *testing.T) {
	duringOutage(t, func(t *testing.T, root sup.Supervisor) {
		for _, want := range []string{"503 not ready\nroot/store/db: restarting\n", "200 ready\n"} {
			if status, body := get(suphttp.Ready(root), "/"); fmt.Sprint(status, " ", body) != want {
				t.Errorf("got %d %q, want %q", status, body, want)
			}
			time.Sleep(time.Hour)
		}
	})
}

func TestJSONHasErrorsAsText(t *testing.T) {
	duringOutage(t, func(t *testing.T, root sup.Supervisor) {
		type node struct {
			Path, State string
			LastError   string    `json:"last_error"`
			NextAttempt time.Time `json:"next_attempt"`
			Children    []node
		}
		var got struct{ Root node }
		_, body := get(suphttp.JSON(root), "/")
		if err := json.Unmarshal([]byte(body), &got); err != nil {
			t.Fatal(err)
		}
		db := got.Root.Children[0].Children[0]
		if db.Path != "root/store/db" || db.State != "restarting" || db.LastError != markup || time.Until(db.NextAttempt) != time.Minute {
			t.Errorf("got %s", body)
		}
	})
}

func TestThePageEscapesErrors(t *testing.T) {
	duringOutage(t, func(t *testing.T, root sup.Supervisor) {
		_, body := get(suphttp.Page(root), "/")
		if strings.Contains(body, "<script") || !strings.Contains(body, "&lt;script&gt;") || !strings.Contains(body, "</html>") {
			t.Errorf("got %s", body)
		}
	})
}

func TestEachHandlerTellsOfASubtreeThatGaveUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := sup.Spec{Children: []sup.Child{{ID: "db", Start: sup.Func(func(context.Context) error { return errors.New("refused") })}}}
		root, _ := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "data", Start: data, Restart: sup.Transient}}}, sup.WithLogger(nil))
		defer func() { _ = root.Stop(t.Context(), nil) }()
		synctest.Wait()
		for want, handler := range map[string]http.Handler{
			"not ready\nroot/data: gave up\n": suphttp.Ready(root),
			`"gave_up":true`:                  suphttp.JSON(root),
			"root/data<td>gave up":            suphttp.Page(root),
		} {
			if _, body := get(handler, "/"); !strings.Contains(body, want) {
				t.Errorf("got %q, want %q in it", body, want)
			}
		}
	})
}

func TestAnOutageKeepsItsBeginningThroughItsAttempts(t *testing.T) {
	for name, failsToStart := range map[string]bool{"crashes": false, "failed starts": true} {
		synctest.Test(t, func(t *testing.T) {
			began := time.Now()
			// The database is down in every second hour.
			connect := func() error {
				if time.Since(began)/time.Hour%2 == 1 {
					return errors.New("refused")
				}
				return nil
			}
			run := func(ctx context.Context) error {
				for ctx.Err() == nil {
					if err := connect(); err != nil {
						return err
					}
					time.Sleep(time.Second)
				}
				return nil
			}
			var db sup.Starter = sup.Func(run)
			if failsToStart {
				db = sup.Setup(func(context.Context) (sup.Func, error) { return run, connect() })
			}
			child := sup.Child{ID: "db", Start: sup.Backoff{Start: db, Forever: true, Min: time.Second, Max: time.Minute}}
			root, err := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{child}}, sup.WithLogger(nil))
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = root.Stop(t.Context(), nil) }()
			for hour := range time.Duration(4) {
				time.Sleep(30 * time.Minute)
				synctest.Wait()
				want := ""
				if hour%2 == 1 {
					want = "down since " + began.Add(hour*time.Hour).Format(time.DateTime)
				}
				if _, body := get(suphttp.Page(root), "/"); strings.Contains(body, "down since") != (want != "") || !strings.Contains(body, want) {
					t.Errorf("%s, after %v: want %q in %s", name, time.Since(began), want, body)
				}
				time.Sleep(30 * time.Minute)
			}
		})
	}
}
