package corpus

// With this import, a change of the runtime makes the cached build stale.
import _ "github.com/supsim/supsim/sim/simgo"
