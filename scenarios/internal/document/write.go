package document

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// WriteFile replaces a file atomically. It makes the folder if need be, keeps the file's permissions, and follows a link.
// What is no regular file, such as a pipe or /dev/stdout, is written in place.
func WriteFile(path string, data []byte) error {
	if err := write(path, data); err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause // the wrapper names the temporary file
		}
		return fmt.Errorf("cannot write %q: %w", path, err)
	}
	return nil
}

func write(path string, data []byte) error {
	old, err := os.Stat(path)
	_, linkErr := os.Readlink(path)
	dangling := err != nil && linkErr == nil
	// Behind /dev/stdout may stand a regular file, which the shell holds open.
	descriptor := strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/")
	if dangling || descriptor || err == nil && !old.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o666)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	// os.CreateTemp would ignore the umask, and leave a file that only its owner can read.
	name := filepath.Join(dir, fmt.Sprintf(".%016x.tmp", rand.Uint64()))
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(name)
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	_, err = file.Write(data)
	if err := cmp.Or(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(name, path)
}
