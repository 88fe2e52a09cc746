package scenarios_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
)

// sameTree holds two files to have one tree.
func sameTree(t *testing.T, text, plain string) {
	t.Helper()
	readsAs(t, parseOne(t, plain), text)
	if err := schemaCheck(t)(text); err != nil {
		t.Errorf("the schema refuses %s: %v", text, err)
	}
}

func TestEachStandsForItsSiblings(t *testing.T) {
	sameTree(t, oneChild+`
  - id: "{s,<i>}"
    each: i in 9..10
    type: supervisor
    children:
      - {id: P<j>, each: j in 0..1, name: R<i>.P<j>}
      - {id: <k>, needs: "root/{s,<i>}/P0", started_by: "root/{s,<i>}/P1"}
  - {id: <i>}`, oneChild+`
  - {id: "{s,9}", type: supervisor, children: [{id: P0, name: R9.P0}, {id: P1, name: R9.P1}, {id: <k>, needs: "root/{s,9}/P0", started_by: "root/{s,9}/P1"}]}
  - {id: "{s,10}", type: supervisor, children: [{id: P0, name: R10.P0}, {id: P1, name: R10.P1}, {id: <k>, needs: "root/{s,10}/P0", started_by: "root/{s,10}/P1"}]}
  - {id: <i>}`)
}

func TestAlikeSiblingsAreWrittenOnce(t *testing.T) {
	const text = `version: 1
tree:
  id: root
  children:
    - {id: a1}
    - {id: a2}
    - {id: "Reg.PIDPartition<i>", each: i in 0..11, name: "Reg.PIDPartition<i>"}
    - {id: Reg.PIDPartition12}
    - id: "{acceptor,<i>}"
      each: i in 1..100
      type: supervisor
      children:
        - {id: "v2-<j>", each: j in 1..3, name: "<i>-<j>"}
        - {id: reader, needs: ["root/{acceptor,<i>}/v2-1"]}
`
	if got := string(scenarios.Marshal(parseOne(t, text))); got != text {
		t.Errorf("got\n%s", got)
	}
}

func TestFoldedTreesSurviveSaving(t *testing.T) {
	var children func(t *rapid.T, depth int) []*faults.Node
	children = func(t *rapid.T, depth int) (all []*faults.Node) {
		texts := rapid.SampledFrom([]string{"w#", "#", "w0#", "1#-#", "<i>#", "<j><#>", "w", "#99999999"})
		for range rapid.IntRange(1, 2).Draw(t, "series") {
			model := faults.Worker(texts.Draw(t, "id"))
			if depth < 2 && rapid.Bool().Draw(t, "nested") {
				model = faults.Supervisor(model.ID, children(t, depth+1)...)
			}
			model.Name = texts.Draw(t, "name")
			from := rapid.SampledFrom([]int{0, 8}).Draw(t, "from")
			for i := range rapid.IntRange(1, 4).Draw(t, "count") {
				member := model.Clone()
				member.ID, member.Name = strings.ReplaceAll(model.ID, "#", fmt.Sprint(from+i)), strings.ReplaceAll(model.Name, "#", fmt.Sprint(from+i))
				for _, child := range member.Children {
					child.Name += fmt.Sprint("-", from+i)
					child.Exclusive = child.Exclusive || rapid.IntRange(0, 30).Draw(t, "odd") == 30
				}
				all = append(all, member)
			}
		}
		return all
	}
	folded := 0
	rapid.Check(t, func(t *rapid.T) {
		s := scenarios.Scenario{Plan: faults.Plan{Tree: faults.Supervisor("root", children(t, 0)...)}}
		roundTrip(t, s)
		folded += strings.Count(string(scenarios.Marshal(s)), "each:")
	})
	if folded == 0 {
		t.Error("nothing was folded")
	}
}

func TestAMistakeInEachIsToldOnce(t *testing.T) {
	for _, m := range []mistake{
		{oneChild + "  - {id: a<i>, each: 1..3}\nsteps: {do: kill, child: root/a2}", 4, "such as `i in 1..100`"},
		{oneChild + "  - {id: a<i>, each: i in 3..1}", 4, "write 1..3"},
		{oneChild + "  - {id: a, each: i in 1..3}", 4, `as in "a-<i>"`},
		{oneChild + "  - {id: a<i>, each: i in 1..99, type: supervisor, children: [{name: x}]}", 4, `needs the key "id"`},
		{oneChild + "  - {id: a<i>, each: i in 1..999999999}", 4, "limit of 100000 nodes"},
		{oneChild + "  - {id: a<i>, each: i in 1..400, type: supervisor, children: {id: b<j>, each: j in 1..400}}", 4, "limit of 100000 nodes"},
		{oneChild + "  - {id: a<i>, each: i in 1..9999, on_start: [" + strings.Repeat("ok,", 300) + "]}", 4, "repeat more than the limit"},
		{"tree: {id: r<i>, each: i in 1..3}", 1, "has no siblings"},
	} {
		_, err := scenarios.Parse("in.yaml", []byte(m.text))
		if m.check(t, "in.yaml", err); strings.Contains(fmt.Sprint(err), "\n") {
			t.Errorf("more than one error: %v", err)
		}
	}
}

func TestTheCommentsOfFoldedSiblingsAreWrittenOnce(t *testing.T) {
	s := parseOne(t, oneChild+"  - {id: a<i>, each: i in 1..3, type: supervisor, children: [{id: w}]}")
	comments := map[*faults.Node]string{}
	for i, n := range s.Tree.Children {
		comments[n], comments[n.Children[0]] = "renamed from x/"+n.ID, []string{"all", "all\none", "all"}[i]
	}
	const want = `    # renamed from x/a<i>
    - id: "a<i>"
      each: i in 1..3
      type: supervisor
      children:
        # all
        # one
        - {id: w}
`
	if got := string(scenarios.MarshalWithComments(s, comments)); !strings.HasSuffix(got, "  children:\n"+want) {
		t.Errorf("got\n%s", got)
	}
}
