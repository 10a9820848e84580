package cypher

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

// number reads an int64 or a float64. The sign comes with it, since the least integer has no opposite.
func (p *parser) number(negative bool) value.Value {
	pos, digits := p.pos(), p.spelling(p.next)
	p.next++
	text := digits
	if negative {
		text = "-" + digits
	}
	var number value.Value
	var err error
	switch prefix := digits[:min(2, len(digits))]; {
	case prefix == "0x" || prefix == "0X" || prefix == "0o":
		number, err = strconv.ParseInt(text, 0, 64)
	case strings.ContainsAny(digits, ".eE"):
		number, err = strconv.ParseFloat(text, 64)
	case digits[0] == '0' && len(digits) > 1:
		diag.Abort(diag.Syntax.At(pos, "%s is not a number", value.Quote(text)).
			Suggest("Drop the leading zeros; octal starts with 0o and hexadecimal with 0x"))
	default:
		number, err = strconv.ParseInt(text, 0, 64)
	}
	if errors.Is(err, strconv.ErrRange) {
		diag.Abort(diag.Syntax.At(pos, "the number %s does not fit in 64 bits", value.Quote(text)))
	}
	if err != nil {
		diag.Abort(diag.Syntax.At(pos, "%s is not a number", value.Quote(text)).Suggest("Put a name that starts with a digit in backticks"))
	}
	return number
}

// quoted reads a string. An unknown escape keeps its backslash, as regular expressions need.
func (p *parser) quoted() string {
	const written, meant = `\'"bfnrt`, "\\'\"\b\f\n\r\t"
	pos, text := p.pos(), p.spelling(p.next)
	p.next++
	rest := text[1 : len(text)-1]
	var decoded []byte
	for {
		escape := strings.IndexByte(rest, '\\')
		if escape < 0 && decoded == nil {
			return rest
		}
		if escape < 0 {
			return string(append(decoded, rest...))
		}
		decoded, rest = append(decoded, rest[:escape]...), rest[escape:]
		char, size := '\\', 1
		if i := strings.IndexByte(written, rest[1]); i >= 0 {
			char, size = rune(meant[i]), 2
		} else if rest[1]|' ' == 'u' {
			char, size = unicodeEscape(rest, pos)
		}
		decoded, rest = utf8.AppendRune(decoded, char), rest[size:]
	}
}

func unicodeEscape(text string, pos diag.Pos) (char rune, size int) {
	if char, size = document.UnicodeEscape(text); size > 0 {
		return char, size
	}
	char, _, tail, err := strconv.UnquoteChar(text, 0)
	if err != nil {
		diag.Abort(diag.Syntax.At(pos, "this string has a malformed Unicode escape").Suggest(`Write it like \u00e9, or double the backslash`))
	}
	return char, len(text) - len(tail)
}
