// Package mutants measures what the harness can catch. Its tests build simrun with each patch of
// testdata/mutants applied to sup from outside, and see how soon a random search finds the fault.
package mutants
