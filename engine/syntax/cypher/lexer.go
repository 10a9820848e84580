package cypher

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
)

type tokenKind uint8

const (
	end tokenKind = iota
	word
	backticked
	number
	quoted
	symbol
)

// token is a span of the text. Knowing each bracket's partner lets the parser tell a pattern from
// an expression in constant time, where backtracking would take exponential time.
type token struct {
	kind       tokenKind
	nesting    uint16 // the brackets open around it
	start, end int32
	partner    int32 // of an opening bracket: the index of the one that closes it, or 0
}

type lexer struct {
	text string
	at   int
}

// tokenize returns the tokens of text, of which the last is end.
func tokenize(text string, gauge *syntax.Gauge) []token {
	syntax.CheckText(text)
	const bytesPerToken, mostGuessed = 2, 1024
	l := lexer{text: text}
	tokens := make([]token, 0, min(len(text)/bytesPerToken+2, mostGuessed))
	open := make([]int32, 0, 16)
	for {
		l.skipSpace()
		next := token{start: int32(l.at), nesting: uint16(len(open))}
		if l.at == len(text) {
			next.end = next.start
			return append(tokens, next)
		}
		pos, first := diag.PosAt(l.at), text[l.at]
		gauge.Count(pos)
		next.kind = l.scan()
		next.end = int32(l.at)
		switch first {
		case '(', '[', '{':
			if open = append(open, int32(len(tokens))); len(open) > syntax.MaxDepth {
				diag.Abort(syntax.TooDeep(pos))
			}
		case ')', ']', '}':
			if last := len(open) - 1; last >= 0 {
				tokens[open[last]].partner, open = int32(len(tokens)), open[:last]
			}
		}
		if len(tokens) == cap(tokens) {
			tokens = slices.Grow(tokens, len(tokens)) // append's smaller steps would leave more garbage
		}
		tokens = append(tokens, next)
	}
}

func (l *lexer) peek(ahead int) byte {
	if l.at+ahead < len(l.text) {
		return l.text[l.at+ahead]
	}
	return 0
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func (l *lexer) skipSpace() {
	for l.at < len(l.text) {
		rest := l.text[l.at:]
		switch char, size := utf8.DecodeRuneInString(rest); {
		case unicode.IsSpace(char):
			l.at += size
		case strings.HasPrefix(rest, "//"):
			line, _, _ := strings.Cut(rest, "\n")
			l.at += len(line)
		case strings.HasPrefix(rest, "/*"):
			inside, _, closed := strings.Cut(rest[2:], "*/")
			if !closed {
				diag.Abort(diag.Syntax.At(diag.PosAt(l.at), "this comment is never closed").Suggest("End it with */"))
			}
			l.at += len(inside) + len("/**/")
		default:
			return
		}
	}
}

func (l *lexer) scan() tokenKind {
	switch c := l.peek(0); {
	case c == '\'' || c == '"':
		l.skipString(c)
		return quoted
	case c == '`':
		_, size := syntax.Backticked(l.text[l.at:], diag.PosAt(l.at))
		l.at += size
		return backticked
	case isDigit(c) || c == '.' && isDigit(l.peek(1)):
		l.skipNumber()
		return number
	case l.skipWord():
		return word
	}
	_, size := utf8.DecodeRuneInString(l.text[l.at:])
	switch l.text[l.at:min(l.at+2, len(l.text))] {
	case "<>", "!=", "<=", ">=", "=~", "==", "..":
		size = 2
	}
	l.at += size
	return symbol
}

func (l *lexer) skipString(quote byte) {
	start := l.at
	for l.at++; l.at < len(l.text); l.at++ {
		switch l.text[l.at] {
		case '\\':
			l.at++
		case quote:
			l.at++
			return
		}
	}
	diag.Abort(diag.Syntax.At(diag.PosAt(start), "this string is never closed").Suggest("End it with %c", quote))
}

func (l *lexer) skipWord() bool {
	length := syntax.WordLength(l.text[l.at:])
	l.at += length
	return length > 0
}

// skipNumber takes any letters that follow too, so that 12abc is one malformed number.
func (l *lexer) skipNumber() {
	hexadecimal := l.peek(1)|' ' == 'x'
	l.skipWord()
	if l.peek(0) == '.' && isDigit(l.peek(1)) {
		l.at++
		l.skipWord()
	}
	if sign := l.peek(0); (sign == '+' || sign == '-') && l.peek(-1)|' ' == 'e' && !hexadecimal {
		l.at++
		l.skipWord()
	}
}
