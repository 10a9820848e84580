package kernel

import (
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// DefaultMemoryLimit returns half of what the machine, the process's cgroups and its
// address-space limit allow. The other half is the host's, and room for the collector.
var DefaultMemoryLimit = sync.OnceValue(func() int64 {
	allowed := uint64(fallbackMemory)
	var machine unix.Sysinfo_t
	if unix.Sysinfo(&machine) == nil {
		allowed = machine.Totalram * uint64(machine.Unit)
	}
	var addressSpace unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &addressSpace) == nil {
		allowed = min(allowed, addressSpace.Cur/2)
	}
	membership, _ := os.ReadFile("/proc/self/cgroup")
	return int64(cgroupLimit("/sys/fs/cgroup", string(membership), allowed) / 2)
})

const fallbackMemory = 8 << 30

// cgroupLimit lowers allowed to the tightest limit of the listed cgroups and their ancestors.
func cgroupLimit(mount, membership string, allowed uint64) uint64 {
	for line := range strings.Lines(membership) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 || (fields[1] != "" && fields[1] != "memory") {
			continue
		}
		file := "memory.max"
		if fields[1] == "memory" {
			file = "memory.limit_in_bytes"
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			text, _ := os.ReadFile(path.Join(mount, fields[1], group, file))
			if limit, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 64); err == nil {
				allowed = min(allowed, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return allowed
}

const hugePage = 2 << 20

// preferHugePages spares a large fresh allocation most of its page faults and TLB misses.
func preferHugePages(start unsafe.Pointer, bytes int64) {
	skip := int64(-uintptr(start) % hugePage)
	if whole := (bytes - skip) / hugePage * hugePage; whole > 0 {
		// Advice that the kernel declines changes nothing.
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Add(start, skip)), whole), unix.MADV_HUGEPAGE)
	}
}
