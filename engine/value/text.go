package value

import (
	"strconv"
	"strings"
)

const longestQuoted = 80

// Quote returns text as it should appear in a message: quoted, and cut short if it is long.
func Quote(text string) string {
	if len(text) > longestQuoted {
		return strconv.Quote(strings.ToValidUTF8(text[:longestQuoted], "")) + "..."
	}
	return strconv.Quote(text)
}
