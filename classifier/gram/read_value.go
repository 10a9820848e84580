package gram

import (
	"math"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/engine/diag"
)

// nesting says what a value may be: gram's arrays and maps hold only scalars.
type nesting bool

const (
	anyValue   nesting = true
	onlyScalar nesting = false
)

const (
	fence = "```"
	// The letters that may follow a backslash, and what they stand for.
	escapeLetters = "bfnrt/\\'\"`"
	escapedBytes  = "\b\f\n\r\t/\\'\"`"
)

func (r *reader) record(values nesting) (record classifier.Record) {
	start := r.at
	r.require("{")
	if r.accept("}") {
		return nil
	}
	for more := true; more; more = r.accept(",") {
		key := r.key()
		if values == onlyScalar || !r.accept("::") {
			r.require(":")
		}
		record = r.addProperty(record, key, r.value(values))
	}
	if !r.accept("}") {
		diag.Abort(r.expected(`"," or "}"`))
	}
	return r.distinct(record, start)
}

func (r *reader) key() string {
	if c := r.next(); c == '`' || c == '"' {
		return r.quoted()
	}
	key := r.symbol()
	if key == "" {
		diag.Abort(r.expected("a key").Suggest("Put an unusual key between backticks or double quotes"))
	}
	return key
}

func (r *reader) value(allowed nesting) classifier.Value {
	switch c := r.next(); {
	case (c == '[' || c == '{') && allowed == onlyScalar:
		diag.Abort(r.errorAt(r.at, "an array or map cannot hold another array or map"))
	case c == '[':
		return r.array()
	case c == '{':
		return r.record(onlyScalar)
	case r.sees(fence):
		return r.fenced()
	case c == '"' || c == '\'' || c == '`':
		return r.quoted()
	case c == '-' || c == '.' || isDigit(c):
		return r.numeric()
	}
	word := r.symbol()
	switch {
	case word == "":
		diag.Abort(r.expected("a value"))
	case r.peek() == '`':
		return classifier.TaggedString{Tag: word, Content: r.quoted()}
	case word == "true" || word == "false":
		return word == "true"
	}
	return classifier.Symbol(word)
}

func (r *reader) array() classifier.List {
	r.require("[")
	list := classifier.List{}
	if r.accept("]") {
		return list
	}
	for more := true; more; more = r.accept(",") {
		r.chargeValue()
		list = append(list, r.value(onlyScalar))
	}
	if !r.accept("]") {
		diag.Abort(r.expected(`"," or "]"`))
	}
	return list
}

// quoted reads a string that ends on its line, with the quote that it starts with.
func (r *reader) quoted() string {
	start, quote := r.at, r.peek()
	r.at++
	var unescaped strings.Builder
	for {
		plain := r.skipWhile(func(c byte) bool { return c != quote && c != '\\' && c != '\n' })
		if r.peek() == quote {
			r.at++
			if unescaped.Len() == 0 {
				return plain
			}
			return unescaped.String() + plain
		}
		if r.peek() != '\\' {
			diag.Abort(r.errorAt(start, "this string is not closed on its line").
				Suggest(`End it with %c; write a line break as \n`, quote))
		}
		r.at++
		escape := strings.IndexByte(escapeLetters, r.peek())
		if escape < 0 {
			diag.Abort(r.errorAt(r.at-1, "unknown escape in a string").Suggest(`Write a backslash as \\`))
		}
		r.at++
		unescaped.WriteString(plain)
		unescaped.WriteByte(escapedBytes[escape])
	}
}

func (r *reader) fenced() classifier.Value {
	start := r.at
	r.at += len(fence)
	tag := r.skipWhile(isSymbolPart)
	r.skipWhile(func(c byte) bool { return c == ' ' || c == '\t' || c == '\r' })
	if r.peek() != '\n' || tag != "" && !isSymbol(tag) {
		diag.Abort(r.errorAt(start, "only a tag may follow an opening fence on its line"))
	}
	content, _, closed := strings.Cut(r.text[r.at+1:], fence)
	if !closed {
		diag.Abort(r.errorAt(start, "this fenced string is never closed"))
	}
	r.at += 1 + len(content) + len(fence)
	if tag == "" {
		return content
	}
	return classifier.TaggedString{Tag: tag, Content: content}
}

// numeric reads a number, a measurement or a range.
func (r *reader) numeric() classifier.Value {
	start := r.at
	if r.accept("...") {
		return classifier.Range{Lower: math.Inf(-1), Upper: r.bound(r.number(), start)}
	}
	number := r.number()
	switch {
	case r.accept("..."):
		return classifier.Range{Lower: r.bound(number, start), Upper: math.Inf(1)}
	case r.accept(".."):
		return classifier.Range{Lower: r.bound(number, start), Upper: r.bound(r.number(), start)}
	}
	return number
}

func (r *reader) bound(number classifier.Value, start int) float64 {
	bound, ok := asFloat(number)
	if !ok {
		diag.Abort(r.errorAt(start, "the ends of a range cannot have units"))
	}
	return bound
}

func asFloat(number classifier.Value) (float64, bool) {
	if whole, ok := number.(int64); ok {
		return float64(whole), true
	}
	fraction, ok := number.(float64)
	return fraction, ok
}

func (r *reader) number() classifier.Value {
	r.next()
	start := r.at
	if r.peek() == '-' {
		r.at++
	}
	if r.sees("0x") && r.at+2 < len(r.text) && isHexDigit(r.text[r.at+2]) {
		r.at += len("0x")
		r.skipWhile(isHexDigit)
		return r.integer(start)
	}
	if r.skipWhile(isDigit) == "" {
		diag.Abort(r.expected("a digit"))
	}
	decimal := r.peek() == '.' && r.at+1 < len(r.text) && isDigit(r.text[r.at+1])
	if decimal {
		r.at++
		r.skipWhile(isDigit)
	} else if !isLetter(r.peek()) {
		return r.integer(start)
	}
	number, err := strconv.ParseFloat(r.text[start:r.at], 64)
	if err != nil {
		diag.Abort(r.errorAt(start, "this number is too large"))
	}
	if unit := r.skipWhile(isLetter); unit != "" {
		return classifier.Measurement{Value: number, Unit: unit}
	}
	return number
}

func isHexDigit(c byte) bool { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }

// integer converts the text from start on. As in Go, a leading 0 is octal and 0x hexadecimal.
func (r *reader) integer(start int) int64 {
	number, err := strconv.ParseInt(r.text[start:r.at], 0, 64)
	if err != nil {
		diag.Abort(r.errorAt(start, "%s is not a 64-bit integer", clip(r.text[start:r.at])).
			Suggest("A leading 0 means octal; quote what is meant as text"))
	}
	return number
}
