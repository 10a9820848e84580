package diag

import "strings"

const (
	namesListed = 12
	// Edit distance is quadratic, and nobody mistypes a longer name by hand.
	longestCompared = 128
)

// SuggestNearest suggests the known name closest to a mistyped one, or else lists the known names.
func (e *Error) SuggestNearest(name string, known []string) *Error {
	switch nearest, found := Nearest(name, known); {
	case found:
		return e.Suggest("Did you mean %q?", nearest)
	case len(known) > namesListed:
		return e.Suggest("Use one of: %s, ...", strings.Join(known[:namesListed], ", "))
	case len(known) > 0:
		return e.Suggest("Use one of: %s", strings.Join(known, ", "))
	}
	return e
}

// Nearest returns the known name that name most plausibly misspells.
func Nearest(name string, known []string) (nearest string, found bool) {
	if len(name) > longestCompared {
		return "", false
	}
	typed := []rune(strings.ToLower(name))
	best := min(max(2, len(typed)/3)+1, len(typed)) // replacing every letter is no slip
	for _, candidate := range known {
		if len(candidate) > longestCompared {
			continue
		}
		if distance := editDistance(typed, []rune(strings.ToLower(candidate))); distance < best {
			best, nearest, found = distance, candidate, true
		}
	}
	return nearest, found
}

func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
