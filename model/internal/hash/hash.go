// Package hash mixes words into the fingerprints by which a search knows a state that it has seen.
package hash

// Odd is a multiplier that spreads a word's bits.
const Odd = 0x9e3779b97f4a7c15

// Mix hashes two words, with the finaliser of SplitMix64.
func Mix(a, b uint64) uint64 {
	x := (a^a>>29)*Odd + b + 0x632be59bd9b4e019
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
