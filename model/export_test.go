package model

// Exhaustively makes the checker try orders that its shortcuts leave out.
func (c *Checker) Exhaustively() { c.options.Exhaustive = true }

// Accepts gives the matcher's answer alone, which is much quicker than a diagnosis.
func (c *Checker) Accepts(t *Trace) bool {
	v, judged := c.prepare(t)
	return judged && v.Outcome == Conforms || !judged && c.match().Accepted
}
