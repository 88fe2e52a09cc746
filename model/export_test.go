package model

// Exhaustively makes the checker try orders that its shortcuts leave out.
func (c *Checker) Exhaustively() { c.options.Exhaustive = true }
