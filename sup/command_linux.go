package sup

import (
	"bytes"
	"cmp"
	"os"
	"strconv"
	"syscall"
)

// setDeathSignal has the kernel end the process when this program dies.
func setDeathSignal(attr *syscall.SysProcAttr) {
	attr.Pdeathsig = cmp.Or(attr.Pdeathsig, syscall.SIGKILL)
}

// zombieProbe returns a function that reports whether only zombies are left of a group. They still take signals,
// and in a container without an init nobody ever reaps them. If /proc does not show the group, it reports false.
func zombieProbe(group int) func() bool {
	running := 0 // the member that was last found to run; while it does, /proc need not be listed
	return func() bool {
		if running != 0 && inGroup(running, group) && !hasEnded(running) {
			return false
		}
		seen, zombies := map[int]bool{}, false
		// A member may fork and end after a listing, so list again until one shows no new member.
		for again := true; again; {
			again = false
			for _, pid := range listProcesses() {
				if seen[pid] {
					continue
				}
				seen[pid] = true
				switch id, err := syscall.Getpgid(pid); {
				case err != nil: // it has gone, and may have been a member
					again = true
				case id != group:
				case hasEnded(pid):
					again, zombies = true, true
				default:
					running = pid
					return false
				}
			}
		}
		return zombies
	}
}

func inGroup(pid, group int) bool {
	id, err := syscall.Getpgid(pid)
	return err == nil && id == group
}

func listProcesses() (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			pids = append(pids, pid)
		}
	}
	return pids
}

// hasEnded counts threads too, as a process whose first thread has ended shows as a zombie while the others run.
func hasEnded(pid int) bool {
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	if err != nil {
		return syscall.Kill(pid, 0) != nil
	}
	const state, threads = 0, 17 // among the fields after the name, which may itself hold spaces and parentheses
	fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
	return len(fields) > threads && string(fields[state]) == "Z" && string(fields[threads]) == "1"
}
