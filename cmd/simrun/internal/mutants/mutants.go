// Package mutants measures what the harness can catch. Its tests build simrun with sup changed from outside, by
// mechanical edits or by the patches of testdata/mutants, and see whether a random search finds the fault. They also
// measure how much of sup a search runs. See docs/mutants.md.
package mutants
