// Package mutants measures how many faults in sup a search and sup's own tests catch together. Its long tests change
// sup from outside, by mechanical edits or by the patches in testdata/mutants. See docs/evidence.md.
package mutants
