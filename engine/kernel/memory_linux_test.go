package kernel

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheTightestCgroupSetsTheLimit(t *testing.T) {
	mount := t.TempDir()
	for file, limit := range map[string]string{"a/b/memory.max": "max\n", "a/memory.max": "4096\n", "memory/old/memory.limit_in_bytes": "1024\n"} {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(mount, file)), 0o750))
		require.NoError(t, os.WriteFile(filepath.Join(mount, file), []byte(limit), 0o600))
	}
	assert.EqualValues(t, 4096, cgroupLimit(mount, "0::/a/b\n", 1<<30))
	assert.EqualValues(t, 1024, cgroupLimit(mount, "3:cpu:/a\n2:memory:/old\n", 1<<30))
	assert.EqualValues(t, 100, cgroupLimit(mount, "0::/a/b\n", 100))
	assert.EqualValues(t, 1<<30, cgroupLimit(mount, "", 1<<30))
}
