package document

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// ReadJSON reads JSON as Python writes it: keys keep their order, 1 and 1.0 differ, integers are
// exact, and NaN, Infinity and -Infinity are numbers.
func ReadJSON(run *kernel.Run, text string) (root Node, err error) {
	defer diag.Catch(&err)
	syntax.CheckText(text)
	r := jsonReader{text: text, gauge: syntax.Gauge{Run: run}}
	root = r.value()
	if r.peek(); r.at < len(text) {
		r.expected("the end of the JSON")
	}
	return root, nil
}

type jsonReader struct {
	text    string
	at      int
	gauge   syntax.Gauge
	builder Builder
}

func (r *jsonReader) pos() diag.Pos { return diag.PosAt(r.at) }

// peek skips white space and returns the next byte, or 0 at the end.
func (r *jsonReader) peek() byte {
	for ; r.at < len(r.text); r.at++ {
		if c := r.text[r.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (r *jsonReader) take(c byte) bool {
	if r.peek() != c {
		return false
	}
	r.at++
	return true
}

func (r *jsonReader) expected(what string) {
	found := "the end of the text"
	if r.at < len(r.text) {
		char, _ := utf8.DecodeRuneInString(r.text[r.at:])
		found = strconv.QuoteRune(char)
	}
	diag.Abort(diag.Syntax.At(r.pos(), "invalid JSON: expected %s, found %s", what, found))
}

var jsonWords = [...]struct {
	text  string
	value value.Value
}{
	{"true", true}, {"false", false}, {"null", nil},
	{"NaN", math.NaN()}, {"Infinity", math.Inf(1)}, {"-Infinity", math.Inf(-1)},
}

func (r *jsonReader) value() Node {
	c := r.peek()
	pos := r.pos()
	r.gauge.Count(pos)
	switch {
	case c == '{':
		return r.object()
	case c == '[':
		return r.array()
	case c == '"':
		text, content := r.quoted()
		return Node{text, Place{Pos: pos, Content: content}}
	case '0' <= c && c <= '9', c == '-' && !strings.HasPrefix(r.text[r.at:], "-I"):
		return Of(r.number(), pos)
	}
	for _, word := range jsonWords {
		if strings.HasPrefix(r.text[r.at:], word.text) {
			r.at += len(word.text)
			return Of(word.value, pos)
		}
	}
	r.expected("a value")
	return Node{}
}

func (r *jsonReader) array() Node {
	outer, open := r.gauge.Open(r.pos()), r.builder.Begin(r.pos())
	r.at++
	for first := true; !r.take(']'); first = false {
		if !first && !r.take(',') {
			r.expected("',' or ']'")
		}
		r.builder.Append(open, r.value())
	}
	r.gauge.Close(outer)
	return r.builder.List(open)
}

func (r *jsonReader) object() Node {
	outer, open := r.gauge.Open(r.pos()), r.builder.Begin(r.pos())
	r.at++
	for first := true; !r.take('}'); first = false {
		if !first && !r.take(',') {
			r.expected("',' or '}'")
		}
		if r.peek() != '"' {
			r.expected("a key in double quotes")
		}
		keyPos := r.pos()
		key, _ := r.quoted()
		if !r.take(':') {
			r.expected("':'")
		}
		r.builder.Set(open, key, keyPos, r.value())
	}
	r.gauge.Close(outer)
	return r.builder.Map(open)
}

func (r *jsonReader) skip(anyOf string) bool {
	if r.at < len(r.text) && strings.IndexByte(anyOf, r.text[r.at]) >= 0 {
		r.at++
		return true
	}
	return false
}

func (r *jsonReader) digits() {
	start := r.at
	for r.at < len(r.text) && '0' <= r.text[r.at] && r.text[r.at] <= '9' {
		r.at++
	}
	if r.at == start {
		r.expected("a digit")
	}
}

func (r *jsonReader) number() value.Value {
	start := r.at
	r.skip("-")
	if !r.skip("0") {
		r.digits()
	}
	integerEnd := r.at
	if r.skip(".") {
		r.digits()
	}
	if r.skip("eE") {
		r.skip("+-")
		r.digits()
	}
	if r.at == integerEnd {
		return Integer(r.text[start:r.at], diag.PosAt(start))
	}
	return Float(r.text[start:r.at], diag.PosAt(start))
}

// Integer reads an integer as Python spells it. It aborts if 64 bits cannot hold it.
func Integer(text string, pos diag.Pos) value.Value {
	if signed, err := strconv.ParseInt(text, 0, 64); err == nil {
		return signed
	}
	unsigned, err := strconv.ParseUint(text, 0, 64)
	if err != nil {
		diag.Abort(diag.InvalidValue.At(pos, "%s is not an integer of at most 64 bits", value.Quote(text)).
			Suggest("Write a larger number as a float, such as 1e20"))
	}
	return unsigned
}

// Float reads a float. It aborts if the text is malformed or too large.
func Float(text string, pos diag.Pos) float64 {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		diag.Abort(diag.InvalidValue.At(pos, "%s is not a number that a float can hold", value.Quote(text)))
	}
	return number
}

// quoted reads a string. Without escapes it is a slice of the text, whose place is returned too.
func (r *jsonReader) quoted() (text string, content diag.Pos) {
	opening := r.at
	var decoded []byte
	r.at++
	for plain := r.at; r.at < len(r.text); {
		switch c := r.text[r.at]; {
		case c == '"':
			text = r.text[plain:r.at]
			r.at++
			if decoded == nil {
				return text, diag.PosAt(plain)
			}
			return string(append(decoded, text...)), diag.NoPos
		case c == '\\':
			decoded = append(decoded, r.text[plain:r.at]...)
			decoded = utf8.AppendRune(decoded, r.escape())
			plain = r.at
		case c < ' ':
			r.expected("a closing quote or an escape")
		default:
			r.at++
		}
	}
	diag.Abort(diag.Syntax.At(diag.PosAt(opening), "invalid JSON: this string is never closed"))
	return "", diag.NoPos
}

func (r *jsonReader) escape() rune {
	const written, meant = `"\/bfnrt`, "\"\\/\b\f\n\r\t"
	if char, size := UnicodeEscape(r.text[r.at:]); size > 0 {
		r.at += size
		return char
	}
	r.at++
	if !r.skip(written) {
		r.expected(`an escape such as \n or \u00e9`)
	}
	return rune(meant[strings.IndexByte(written, r.text[r.at-1])])
}

// UnicodeEscape reads a leading \uXXXX, or a surrogate pair of two. The size is 0 if there is neither.
func UnicodeEscape(text string) (char rune, size int) {
	const length = len(`\u0000`)
	unit := func(text string) rune {
		if len(text) >= length && strings.HasPrefix(text, `\u`) {
			if code, err := strconv.ParseUint(text[2:length], 16, 16); err == nil {
				return rune(code)
			}
		}
		return -1
	}
	switch char = unit(text); {
	case char < 0:
		return 0, 0
	case !utf16.IsSurrogate(char):
		return char, length
	}
	if char = utf16.DecodeRune(char, unit(text[length:])); char == utf8.RuneError {
		return 0, 0
	}
	return char, 2 * length
}
