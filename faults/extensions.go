package faults

import "slices"

// Extensions names what the plan uses beyond OTP's supervisor, and so beyond every dialect: "worker_names",
// "async_start", "start_timeout", "exclusive", "needs", "started_by", "links" and "at_boot".
// An implementation plays only those that it declares.
func (p Plan) Extensions() (words []string) {
	add := func(used bool, word string) {
		if used && !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	p.Walk(func(n *Node) {
		add(n.HoldsName(), "worker_names")
		add(n.AsyncStart, "async_start")
		add(n.StartTimeout != 0, "start_timeout")
		add(n.Exclusive, "exclusive")
		add(n.HasDependencies(), "needs")
		add(n.Added(), "started_by")
		add(n.Links, "links")
	})
	for i := range p.Steps {
		add(p.Steps[i].AtBoot, "at_boot")
	}
	slices.Sort(words)
	return words
}
