package expr

import (
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const whatText = "a piece of text"

// textsOrNull reads a vector of any kind as text; other values are null.
func (v *Vector) textsOrNull(run *kernel.Run) func(i int) (string, bool) {
	if at, ok := v.Texts(run); ok {
		return at
	}
	at := v.Reader(run)
	return func(i int) (string, bool) {
		text, ok := at(i).(string)
		return text, ok
	}
}

// pollBefore polls if text is long, for a loop that otherwise polls only every so many rows.
func pollBefore(run *kernel.Run, text string) {
	if len(text) > 1<<10 {
		run.Poll()
	}
}

func testText(run *kernel.Run, v *Vector, test func(text string) bool) truths {
	at := v.textsOrNull(run)
	return truthsOf(run, v.n, func(i int) value.Truth {
		if text, ok := at(i); ok {
			pollBefore(run, text)
			return value.TruthOf(test(text))
		}
		return value.Unknown
	})
}

func testTexts(run *kernel.Run, a, b *Vector, test func(x, y string) bool) truths {
	if y, ok := b.constant.(string); ok {
		return testText(run, a, func(x string) bool { return test(x, y) })
	}
	left, right := a.textsOrNull(run), b.textsOrNull(run)
	return truthsOf(run, a.n, func(i int) value.Truth {
		x, xOK := left(i)
		if y, yOK := right(i); xOK && yOK {
			pollBefore(run, x)
			return value.TruthOf(test(x, y))
		}
		return value.Unknown
	})
}

// textTest compiles STARTS WITH, ENDS WITH, CONTAINS and =~, which are null for anything but text.
func (c compiler) textTest(pos diag.Pos, op syntax.Op, left, right *node) *node {
	for _, side := range []*node{left, right} {
		if !c.isCypher() {
			c.expect(side, "an operand of "+op.String(), texts)
		} else if side.column != nil && !texts.Allows(side.kind) {
			c.run.Warn(diag.TypeMismatch.Reason, op.String()+" is null for "+side.describe()+", which is not text")
		}
	}
	test := func(text, part string) bool { return findText(c.run, text, part) >= 0 }
	switch op {
	case syntax.StartsWith:
		test = strings.HasPrefix
	case syntax.EndsWith:
		test = strings.HasSuffix
	case syntax.RegexMatch:
		return c.regexMatch(pos, left, right)
	}
	return c.apply(pos, value.BoolKind, func(ev *evaluation, _ int, args []*Vector) *Vector {
		return testTexts(ev.run, args[0], args[1], test).answer(c.Dialect)
	}, left, right)
}

// ofText defines a function that changes the case of text.
func (d definer) ofText(names string, typed typedFunc, f func(string) string) {
	d.vector(names, takes(value.StringKind, texts), typed, func(ev *evaluation, args []value.Value) value.Value {
		return ev.inPieces(args[0].(string), f)
	})
}

// ofTrimmed defines the functions that strip white space, or given characters, from either end or both.
func (d definer) ofTrimmed(both, left, right string) {
	for names, trim := range map[string]func(string, func(rune) bool) string{both: strings.TrimFunc, left: strings.TrimLeftFunc, right: strings.TrimRightFunc} {
		d.scalar(names, takes(value.StringKind, texts).optionally(texts), func(ev *evaluation, args []value.Value) value.Value {
			if len(args) == 1 {
				return trim(args[0].(string), func(r rune) bool {
					ev.run.Poll()
					return isSpace(r)
				})
			}
			return trim(args[0].(string), func(r rune) bool {
				ev.run.Poll()
				return strings.ContainsRune(args[1].(string), r)
			})
		})
	}
}

func (ev *evaluation) count(v value.Value, what string) int {
	n := saturated(v)
	if n < 0 {
		ev.fail(diag.FunctionArgument, "%s cannot be negative, and is %d", what, n)
	}
	return n
}

func split(ev *evaluation, args []value.Value) value.Value {
	parts := value.List{args[0]}
	for _, delimiter := range itemsOrSelf(args[1]) {
		if ev.check(delimiter, "a delimiter", texts); delimiter == nil {
			return nil
		}
		var finer value.List
		for _, part := range parts {
			for piece := range ev.splitText(part.(string), delimiter.(string)) {
				if len(finer) == cap(finer) {
					ev.run.Admit(2*value.BoxBytes*int64(len(parts)+len(finer)+len(finer)/4), "the list that split makes")
				}
				ev.run.PollAt(len(finer))
				finer = append(kernel.Room(ev.run, finer, 1), ev.cutFrom(part, piece))
			}
		}
		parts = finer
	}
	return parts
}

func textFunctions(define definer) {
	define.ofText("tolower lower", shiftASCII('A'), toLower)
	define.ofText("toupper upper", shiftASCII('a'), toUpper)
	define.ofTrimmed("trim btrim", "ltrim", "rtrim")
	define.scalar("replace", takes(value.StringKind, texts, texts, texts), replace)
	define.scalar("split", takes(value.ListKind, texts, texts|lists), split)
	define.scalar("substring", takes(value.StringKind, texts, integers).optionally(integers), func(ev *evaluation, args []value.Value) value.Value {
		text := args[0].(string)
		if text = text[ev.skipCharacters(text, ev.count(args[1], "the start of a substring")):]; len(args) > 2 {
			return text[:ev.skipCharacters(text, ev.count(args[2], "the length of a substring"))]
		}
		return text
	})
	define.scalar("left", takes(value.StringKind, texts, integers), func(ev *evaluation, args []value.Value) value.Value {
		text := args[0].(string)
		return text[:ev.skipCharacters(text, ev.count(args[1], "the length for left"))]
	})
	define.scalar("right", takes(value.StringKind, texts, integers), func(ev *evaluation, args []value.Value) value.Value {
		text := args[0].(string)
		return text[ev.skipCharacters(text, max(0, ev.countCharacters(text)-ev.count(args[1], "the length for right"))):]
	})
}
