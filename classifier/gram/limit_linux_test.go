package gram_test

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/tests/capped"
)

func TestTooLongATextIsRefusedUnread(t *testing.T) {
	// Reading any byte of this would fault.
	unreadable, err := unix.Mmap(-1, 0, 2<<30, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	require.NoError(t, err)
	defer func() { require.NoError(t, unix.Munmap(unreadable)) }()
	capped.Run(t, func() {
		for _, read := range []func(*kernel.Run, string) (gram.Document, error){gram.Read, gram.ReadJSON} {
			_, err := read(kernel.Background(), unsafe.String(&unreadable[0], len(unreadable)))
			assert.True(t, diag.LimitExceeded.Has(err))
		}
	})
}
