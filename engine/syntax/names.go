package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
)

// StructuralWords name a variable in Cypher only where they cannot be meant as keywords.
var StructuralWords = []string{"RETURN", "WHERE", "MATCH", "WITH", "UNWIND", "UNION", "AS", "AND", "OR", "WHEN", "THEN", "ELSE"}

// Backticked reads the name in backticks with which text starts; within it two backticks stand
// for one. It aborts if the name is never closed.
func Backticked(text string, pos diag.Pos) (name string, size int) {
	for size = 1; ; size++ {
		next := strings.IndexByte(text[size:], '`')
		if next < 0 {
			diag.Abort(diag.Syntax.At(pos, "this name is never closed").Suggest("End it with a backtick"))
		}
		if size += next + 1; !strings.HasPrefix(text[size:], "`") {
			break
		}
	}
	if name = text[1 : size-1]; strings.Contains(name, HiddenPrefix) {
		diag.Abort(diag.Syntax.At(pos, "a name cannot hold a NUL character"))
	}
	return strings.ReplaceAll(name, "``", "`"), size
}

// WordLength returns the bytes of the letters, digits and underscores with which text starts.
func WordLength(text string) int {
	for offset, char := range text {
		if char != '_' && !unicode.IsLetter(char) && !unicode.IsDigit(char) && (char < utf8.RuneSelf || !unicode.IsMark(char)) {
			return offset
		}
	}
	return len(text)
}
