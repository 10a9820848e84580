// Package python reads the tokens and argument lists that the text form and query strings borrow
// from Python. Nothing is ever evaluated as code. Faults abort, as in [diag.Abort].
package python

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

// Kind is the class of a token.
type Kind uint8

// The classes of token.
const (
	End Kind = iota
	Name
	Backticked
	Number
	String
	Symbol
)

// Token is one word, literal or symbol. Text is decoded for String and Backticked.
type Token struct {
	Kind Kind
	Text string
	Pos  diag.Pos
	// Content is the place of a String's first character, if it has no escapes.
	Content diag.Pos
}

// Lexer holds the current token of a text.
type Lexer struct {
	Token
	Gauge *syntax.Gauge
	text  string
	place document.Place
	at    int
}

// NewLexer starts on the first token of text, which lies at place in the query.
func NewLexer(text string, place document.Place, gauge *syntax.Gauge) Lexer {
	l := Lexer{Gauge: gauge, text: text, place: place}
	l.Next()
	return l
}

// Is reports whether the token is a given symbol or bare word.
func (t Token) Is(text string) bool { return (t.Kind == Symbol || t.Kind == Name) && t.Text == text }

// Peek returns the token that lies some way after the current one.
func (l *Lexer) Peek(ahead int) Token {
	copied := *l
	for range ahead {
		copied.scan()
	}
	return copied.Token
}

// Next moves on, and returns the token that was current.
func (l *Lexer) Next() Token {
	current := l.Token
	if current.Kind != Symbol || current.Text != "," {
		l.Gauge.Count(current.Pos)
	}
	l.scan()
	return current
}

// Take moves past a given symbol or word, if it is current.
func (l *Lexer) Take(text string) bool {
	if !l.Is(text) {
		return false
	}
	l.Next()
	return true
}

// Expect moves past a symbol that must be current.
func (l *Lexer) Expect(text string) {
	if !l.Take(text) {
		diag.Abort(l.Expected("'" + text + "'"))
	}
}

// ExpectName moves past a name, bare or in backticks.
func (l *Lexer) ExpectName(what string) Token {
	if l.Kind != Name && l.Kind != Backticked {
		diag.Abort(l.Expected(what))
	}
	return l.Next()
}

// Expected describes the current token as a fault.
func (l *Lexer) Expected(what string) *diag.Error {
	if l.Kind == End {
		return diag.Syntax.At(l.Pos, "expected %s, but the text ends", what)
	}
	return diag.Syntax.At(l.Pos, "expected %s, found %s", what, value.Quote(l.Text))
}

// More reports whether another item of a list comes before closer, and moves past the comma or
// the closer. A trailing comma is allowed. The empty closer stands for the end of the text.
func (l *Lexer) More(first bool, closer string) bool {
	closed := func() bool { return l.Take(closer) || closer == "" && l.Kind == End }
	switch {
	case closed():
		return false
	case first:
		return true
	case l.Take(","):
		return !closed()
	case closer == "":
		diag.Abort(l.Expected("',' or the end of the query"))
	}
	diag.Abort(l.Expected("',' or '" + closer + "'"))
	return false
}

// Number moves past a Number and returns its value, negated if asked.
func (l *Lexer) Number(negative bool) value.Value {
	token := l.Next()
	text := token.Text
	prefixed := len(text) > 1 && text[0] == '0' && strings.IndexByte("xXoObB", text[1]) >= 0
	float := !prefixed && strings.ContainsAny(text, ".eE")
	if !prefixed && !float && text[0] == '0' && strings.Trim(text, "0_") != "" {
		diag.Abort(diag.Syntax.At(token.Pos, "an integer cannot start with 0").Suggest("Drop the leading zeros"))
	}
	if negative {
		text = "-" + text
	}
	if float {
		return document.Float(text, token.Pos)
	}
	return document.Integer(text, token.Pos)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (l *Lexer) byteAt(offset int) byte {
	if offset < len(l.text) {
		return l.text[offset]
	}
	return 0
}

func (l *Lexer) scan() {
	l.skipSpace()
	start := l.at
	l.Token = Token{Pos: l.place.Within(start)}
	switch c := l.byteAt(start); {
	case start == len(l.text):
	case c == '\'' || c == '"':
		l.scanString(false)
	case c == '`':
		l.scanBackticked()
	case isDigit(c) || c == '.' && isDigit(l.byteAt(start+1)):
		l.scanNumber()
	case l.skipWord():
		l.Kind, l.Text = Name, l.text[start:l.at]
		if quote := l.byteAt(l.at); (quote == '\'' || quote == '"') && (l.Text == "r" || l.Text == "R") {
			l.scanString(true)
		}
	default:
		_, size := utf8.DecodeRuneInString(l.text[start:])
		switch l.text[start:min(start+2, len(l.text))] {
		case "==", "!=", "<=", ">=", "**", "//":
			size = 2
		}
		l.at += size
		l.Kind, l.Text = Symbol, l.text[start:l.at]
	}
}

func (l *Lexer) skipSpace() {
	for {
		switch c := l.byteAt(l.at); {
		case c == ' ', c == '\n', c == '\t', c == '\r', c == '\\' && l.byteAt(l.at+1) == '\n':
			l.at++
		case c == '#':
			line, _, _ := strings.Cut(l.text[l.at:], "\n")
			l.at += len(line)
		default:
			return
		}
	}
}

func (l *Lexer) skipWord() bool {
	length := syntax.WordLength(l.text[l.at:])
	l.at += length
	return length > 0
}

func (l *Lexer) scanNumber() {
	start := l.at
	l.skipWord()
	if l.byteAt(l.at) == '.' {
		l.at++
		l.skipWord()
	}
	exponent := l.text[l.at-1]|' ' == 'e' && l.byteAt(start+1)|' ' != 'x'
	if sign := l.byteAt(l.at); exponent && (sign == '+' || sign == '-') {
		l.at++
		l.skipWord()
	}
	l.Kind, l.Text = Number, l.text[start:l.at]
}

// scanBackticked reads a name in backticks, in which two of them stand for one.
func (l *Lexer) scanBackticked() {
	name, size := syntax.Backticked(l.text[l.at:], l.Pos)
	l.Kind, l.Text = Backticked, name
	l.at += size
}

func (l *Lexer) scanString(raw bool) {
	quote := l.text[l.at : l.at+1]
	if l.byteAt(l.at+1) == quote[0] && l.byteAt(l.at+2) == quote[0] {
		quote = l.text[l.at : l.at+3]
	}
	l.at += len(quote)
	var decoded []byte
	start := l.at
	for plain := start; l.at < len(l.text); {
		switch c := l.text[l.at]; {
		case c == quote[0] && strings.HasPrefix(l.text[l.at:], quote):
			l.Kind, l.Text = String, l.text[plain:l.at]
			if plain == start {
				l.Content = l.place.Content.Plus(start)
			} else {
				l.Text = string(append(decoded, l.Text...))
			}
			l.at += len(quote)
			return
		case c != '\\':
			l.at++
		case raw:
			l.at += 2
		default:
			decoded = l.escape(append(decoded, l.text[plain:l.at]...))
			plain = l.at
		}
	}
	diag.Abort(diag.Syntax.At(l.Pos, "this string is never closed").Suggest("End it with %s", quote))
}

// escape decodes the escape at the cursor. As in Python, an unknown one keeps its backslash.
func (l *Lexer) escape(decoded []byte) []byte {
	const written, meant = `\'"abfnrtv`, "\\'\"\a\b\f\n\r\t\v"
	rest, c := l.text[l.at:], l.byteAt(l.at+1)
	if i := strings.IndexByte(written, c); i >= 0 {
		l.at += 2
		return append(decoded, meant[i])
	}
	char, size := document.UnicodeEscape(rest)
	switch {
	case size > 0:
	case c == '\n':
		l.at += 2
		return decoded
	case '0' <= c && c <= '7':
		for size = 1; size < min(4, len(rest)) && '0' <= rest[size] && rest[size] <= '7'; size++ {
			char = char*8 + rune(rest[size]-'0')
		}
	case c == 'x' || c == 'u' || c == 'U' || c == 'N':
		code, _, tail, err := strconv.UnquoteChar(rest, 0)
		if err != nil {
			diag.Abort(diag.Syntax.At(l.place.Within(l.at), `the escape \%c is malformed`, c).
				Suggest(`Write it like \xe9 or \u00e9, or double the backslash`))
		}
		char, size = code, len(rest)-len(tail)
	default:
		char, size = '\\', 1
	}
	l.at += size
	return utf8.AppendRune(decoded, char)
}
