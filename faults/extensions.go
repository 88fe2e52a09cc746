package faults

import "slices"

// Extensions names what the plan uses beyond OTP's supervisor, and so beyond every dialect: "worker_names",
// "async_start", "start_timeout" and "exclusive". An implementation plays only those that it declares.
func (p Plan) Extensions() []string {
	words := p.Tree.extensions(nil)
	for i := range p.Steps {
		words = p.Steps[i].Spec.extensions(words)
	}
	slices.Sort(words)
	return slices.Compact(words)
}

func (n *Node) extensions(words []string) []string {
	if n == nil {
		return words
	}
	if n.HoldsName() {
		words = append(words, "worker_names")
	}
	if n.AsyncStart {
		words = append(words, "async_start")
	}
	if n.StartTimeout != 0 {
		words = append(words, "start_timeout")
	}
	if n.Exclusive {
		words = append(words, "exclusive")
	}
	for _, child := range n.Children {
		words = child.extensions(words)
	}
	return words
}
