package diag

import (
	"strings"
	"unicode/utf8"
)

// Pos is a place in a query's text: its byte offset plus one, so that the zero value is NoPos.
type Pos int32

// NoPos is the place of what was not written in the query.
const NoPos Pos = 0

// PosAt returns the place of a byte offset.
func PosAt(offset int) Pos { return Pos(offset + 1) }

// Plus returns the place that lies some bytes further on.
func (p Pos) Plus(bytes int) Pos {
	if p == NoPos {
		return NoPos
	}
	return p + Pos(bytes)
}

// Position is a place as a person counts it, in characters. Line is 0 when there is none.
type Position struct {
	Offset int // from 0
	Line   int // from 1
	Column int // from 1
	// Excerpt is the text around the place, and beneath it a line with a caret.
	Excerpt string
}

const excerptRadius = 50

// Locate returns a copy of e whose Position is filled in from the query's text.
func (e *Error) Locate(source string) *Error {
	if e.Pos == NoPos || e.Position.Line > 0 {
		return e
	}
	at := min(int(e.Pos)-1, len(source))
	lineStart := strings.LastIndexByte(source[:at], '\n') + 1
	rest, _, _ := strings.Cut(source[at:], "\n")
	// A line may be the whole of a long text, so only what can be shown is decoded.
	const reach = excerptRadius * utf8.UTFMax
	before, after := []rune(source[max(lineStart, at-reach):at]), []rune(rest[:min(len(rest), reach)])
	shown := before[max(0, len(before)-excerptRadius):]
	line := string(shown) + string(after[:min(len(after), excerptRadius)])

	located := *e
	located.Position = Position{
		Offset:  utf8.RuneCountInString(source[:at]),
		Line:    strings.Count(source[:at], "\n") + 1,
		Column:  utf8.RuneCountInString(source[lineStart:at]) + 1,
		Excerpt: strings.ReplaceAll(line, "\t", " ") + "\n" + strings.Repeat(" ", len(shown)) + "^",
	}
	return &located
}
