package gram

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// scanner is a place in a text, with the limits on reading it.
type scanner struct {
	run   *kernel.Run
	text  string
	fault diag.Kind
	at    int
	depth int
	// warned is set once a repeated key has been reported.
	warned bool
}

// peek returns the current byte, or 0 at the end.
func (s *scanner) peek() byte {
	if s.at < len(s.text) {
		return s.text[s.at]
	}
	return 0
}

// next skips spaces and comments, and then peeks.
func (s *scanner) next() byte {
	for {
		switch c := s.peek(); {
		case c == ' ' || '\t' <= c && c <= '\r':
			s.at++
		case c != '/':
			return c
		case s.sees("//"):
			s.skipWhile(func(c byte) bool { return c != '\n' && c != '\r' })
		case s.sees("/**"):
			end := strings.Index(s.text[s.at+2:], "*/")
			if end < 0 {
				diag.Abort(s.errorAt(s.at, "this comment is never closed"))
			}
			s.at += end + len("/**/")
		default:
			return c
		}
	}
}

func (s *scanner) sees(token string) bool { return strings.HasPrefix(s.text[s.at:], token) }

func (s *scanner) accept(token string) bool {
	if s.next() != token[0] || !s.sees(token) {
		return false
	}
	s.at += len(token)
	return true
}

func (s *scanner) require(token string) {
	if !s.accept(token) {
		diag.Abort(s.expected(fmt.Sprintf("%q", token)))
	}
}

// skipWhile returns what it skipped.
func (s *scanner) skipWhile(test func(byte) bool) string {
	start := s.at
	for s.at < len(s.text) && test(s.text[s.at]) {
		s.at++
	}
	return s.text[start:s.at]
}

// symbol reads a bare word, if there is one.
func (s *scanner) symbol() string {
	if c := s.next(); !isLetter(c) && c != '_' {
		return ""
	}
	start := s.at
	s.skipSymbolParts()
	return s.text[start:s.at]
}

func (s *scanner) skipSymbolParts() {
	for {
		s.skipWhile(isSymbolPart)
		r, size := utf8.DecodeRuneInString(s.text[s.at:])
		if !unicode.IsLetter(r) {
			return
		}
		s.at += size
	}
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func isSymbolPart(c byte) bool {
	return isLetter(c) || isDigit(c) || c == '_' || c == '.' || c == '-' || c == '@'
}

func allBytes(text string, test func(byte) bool) bool {
	return text != "" && (&scanner{text: text}).skipWhile(test) == text
}

// isSymbol reports whether every reader of gram takes text for a bare word.
func isSymbol(text string) bool {
	return allBytes(text, isSymbolPart) && (isLetter(text[0]) || text[0] == '_')
}

func isInteger(text string) bool {
	digits := strings.TrimPrefix(text, "-")
	return allBytes(digits, isDigit) && (digits[0] != '0' || text == "0")
}

func (s *scanner) errorAt(offset int, format string, args ...any) *diag.Error {
	return s.fault.At(diag.PosAt(offset), format, args...)
}

func (s *scanner) expected(what string) *diag.Error {
	if s.at == len(s.text) {
		return s.errorAt(s.at, "expected %s, but the text ends", what)
	}
	found, _ := utf8.DecodeRuneInString(s.text[s.at:])
	return s.errorAt(s.at, "expected %s, but found %q", what, string(found))
}

// clip shortens the user's text for a message.
func clip(text string) string { return fmt.Sprintf("%.60s", text) }

func (s *scanner) descend(limit int) {
	if s.depth++; s.depth > limit {
		diag.Abort(tooDeep(diag.PosAt(s.at)))
	}
}

func tooDeep(at diag.Pos) error {
	return diag.LimitExceeded.At(at, "patterns and values may nest at most %d deep", MaxDepth)
}

func (s *scanner) ascend() { s.depth-- }

func (s *scanner) chargePattern() {
	s.run.Poll()
	s.run.Charge(patternBytes, "the patterns")
}

// valueBytes is charged for each label, property and list item, allowing for the growth of its slice.
const valueBytes = 96

func (s *scanner) chargeValue() {
	s.run.Poll()
	s.run.Charge(valueBytes, "the properties of the patterns")
}

func (s *scanner) addProperty(record classifier.Record, key string, value classifier.Value) classifier.Record {
	s.chargeValue()
	return append(record, classifier.Property{Key: key, Value: value})
}

// distinct settles repeated keys as other readers of gram do, but says so.
func (s *scanner) distinct(record classifier.Record, start int) classifier.Record {
	collapsed := record.Collapse(classifier.ShallowMerge)
	if len(collapsed) < len(record) && !s.warned {
		s.warned = true
		s.run.Warn("repeated-key", fmt.Sprintf("a record on line %d repeats a key; wherever that happens, the last value is kept",
			1+strings.Count(s.text[:start], "\n")))
	}
	return collapsed
}
