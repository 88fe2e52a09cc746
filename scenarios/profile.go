package scenarios

import (
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/profilefile"
	"github.com/supsim/supsim/scenarios/textfile"
)

// LoadProfile reads a profile file. An error names the file, the line, the cause and, where it can, the fix.
func LoadProfile(path string) (model.Profile, error) { return profilefile.Load(path) }

// SaveProfile writes a profile file, with a sentence on each entry, and makes the folder if need be.
// The file is replaced as a whole or not at all.
func SaveProfile(path string, profile model.Profile) error {
	return textfile.Write(path, profilefile.Marshal(profile))
}
