package diag

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// codesIn returns the code of each reason in some files. pattern captures a code and a reason.
func codesIn(t *testing.T, pattern string, once bool, globs ...string) map[string]string {
	codes := map[string]string{}
	for _, glob := range globs {
		files, err := filepath.Glob(glob)
		require.NoError(t, err)
		require.NotEmpty(t, files, glob)
		for _, file := range files {
			text, err := os.ReadFile(file)
			require.NoError(t, err)
			for _, found := range regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1) {
				code, known := codes[found[2]]
				assert.False(t, known && (once || code != found[1]), "%s has a second %s", file, found[2])
				codes[found[2]] = found[1]
			}
		}
	}
	return codes
}

func TestTheReferenceListsEachReasonOnce(t *testing.T) {
	const pair = `"(E\d{3})",\s*"([a-z-]+)"`
	require.NotEmpty(t, codesIn(t, pair, true, "*.go"))
	raised := codesIn(t, pair, false, "*.go", "../../capi/*.c",
		"../../bindings/python/gfql/*.py", "../../bindings/python/gfql/*/*.py", "../../bindings/rust/src/*.rs")
	assert.Equal(t, raised, codesIn(t, "(?m)^\\| (E\\d{3}) \\| `([a-z-]+)` \\|", true, "../../docs/errors.md"))
}
