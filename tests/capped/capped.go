// Package capped runs a test under caps on memory and time, for the limits that only Go can reach cheaply.
package capped

import (
	"fmt"
	"os"
	"os/exec" //nolint:depguard // Only tests import this package.
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

const (
	// moreAddressSpace is less than four bytes for each of 2³¹ rows, and less than the longest gram text.
	moreAddressSpace = 1 << 30
	// processorSeconds, unlike those of the clock, are not stretched by a busy machine.
	processorSeconds = 20
	childVariable    = "GFQL_CAPPED_TEST"
)

// Run starts the calling top-level test again in a process of its own, and there calls body under the caps.
// What the test has mapped by then does not count.
func Run(t *testing.T, body func()) {
	t.Helper()
	sizes, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		t.Skip("the caps need /proc:", err)
	}
	if os.Getenv(childVariable) != t.Name() {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+regexp.QuoteMeta(t.Name())+"$")
		// Each thread takes address space for its stack and, with cgo, for an arena of malloc's.
		child.Env = append(os.Environ(), childVariable+"="+t.Name(), "GOMAXPROCS=2", "MALLOC_ARENA_MAX=1")
		output, err := child.CombinedOutput()
		require.NoError(t, err, "%s", output)
		require.Contains(t, string(output), "--- PASS: "+t.Name())
		return
	}
	var pages uint64
	_, err = fmt.Sscan(string(sizes), &pages)
	require.NoError(t, err)
	addressSpace := pages*uint64(os.Getpagesize()) + moreAddressSpace
	require.NoError(t, unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: addressSpace, Max: addressSpace}))
	require.NoError(t, unix.Setrlimit(unix.RLIMIT_CPU, &unix.Rlimit{Cur: processorSeconds, Max: processorSeconds}))
	body()
}
