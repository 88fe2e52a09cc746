package idmap

import (
	"strconv"
	"testing"
)

func TestAMapFindsOnlyWhatWasAddedSinceItsReset(t *testing.T) {
	var m Map[int]
	for round, size := range []int{300, few, few + 1, 0, 2 * few, 1} {
		m.Reset()
		// Each round has some ids of the last, in other places.
		for i := round; i < round+size; i++ {
			m.Add(strconv.Itoa(i), i)
		}
		for i := range 400 {
			got, added := m.Find(strconv.Itoa(i)), round <= i && i < round+size
			if (got != nil) != added || added && *got != i || m.Len() != size {
				t.Fatalf("among %d, of which Len says %d, id %d gives %v", size, m.Len(), i, got)
			}
		}
		if m.Find("") != nil {
			t.Fatalf("among %d, the empty id is found", size)
		}
	}
}
