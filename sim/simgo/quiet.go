package simgo

// The standard library keeps caches behind Once and Pool, some of them in closures, which outlast a run. It calls these
// methods, which have no switching points, so that a run makes the same choices whether it finds such a cache empty or full.

// quietly calls f, during which other goroutines run only if f waits.
func quietly(f func()) {
	t := s.running
	t.exclusive++
	defer func() { t.exclusive-- }()
	f()
}

// DoQuietly is Do in the standard library.
func (o *Once) DoQuietly(f func()) { quietly(func() { o.Do(f) }) }

// PutQuietly is Put in the standard library.
func (p *Pool) PutQuietly(value any) { quietly(func() { p.Put(value) }) }

// GetQuietly is Get in the standard library.
func (p *Pool) GetQuietly() (value any) {
	quietly(func() { value = p.Get() })
	return value
}
