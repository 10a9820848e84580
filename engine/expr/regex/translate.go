package regex

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// translation is a pattern for one of the two engines, and what the linear one cannot do with it.
type translation struct {
	text string
	// steps estimates the size of the linear engine's program.
	steps      int
	backtracks bool
	// The linear engine knows only ASCII's word boundaries, and cannot look past a final newline.
	onlyASCII, onlyUnterminated bool
}

// translator spells out whatever the three dialects disagree on, and aborts on a faulty pattern.
type translator struct {
	translation
	source, rest    string
	forBacktracking bool
	anchor          kernel.Anchor
	out             []byte
	flags           Flags
	depth, classes  int
	folded          int
	// groups holds the name, or "", of each capturing group so far.
	groups []string
}

func translate(source string, flags Flags, anchor kernel.Anchor, forBacktracking bool) translation {
	t := translator{source: source, rest: source, forBacktracking: forBacktracking, anchor: anchor, flags: flags}
	if anchor != kernel.Anywhere {
		t.emit(`\A`)
	}
	t.emit("(?:")
	if flags&IgnoreCase != 0 {
		t.emit("(?i)")
	}
	if t.steps = 1 + t.sequence(); t.rest != "" {
		t.fail("a parenthesis closes that never opened")
	}
	if t.emit(")"); anchor == kernel.Whole {
		t.emit(`\z`)
	}
	t.text = string(t.out)
	return t.translation
}

func (t *translator) fail(format string, args ...any) {
	diag.Abort(diag.InvalidRegex.New("%s is not a regular expression: %s, near character %d", value.Quote(t.source),
		fmt.Sprintf(format, args...), utf8.RuneCountInString(t.source[:len(t.source)-len(t.rest)])).
		Suggest("Put a backslash before a character that stands for itself"))
}

func (t *translator) emit(text string) { t.out = append(t.out, text...) }

func (t *translator) take(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

// takeRun takes at most limit bytes that are all among some.
func (t *translator) takeRun(among string, limit int) string {
	n := 0
	for n < min(limit, len(t.rest)) && strings.IndexByte(among, t.rest[n]) >= 0 {
		n++
	}
	run := t.rest[:n]
	t.rest = t.rest[n:]
	return run
}

func (t *translator) takeUntil(end string) string {
	taken, rest, found := strings.Cut(t.rest, end)
	if !found {
		t.fail("%s is missing", end)
	}
	t.rest = rest
	return taken
}

func (t *translator) next() rune {
	if t.rest == "" {
		t.fail("it ends too soon")
	}
	char, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return char
}

func (t *translator) skipComments() {
	for before := -1; before != len(t.rest); {
		if before = len(t.rest); t.take("(?#") {
			t.takeUntil(")")
		}
		if t.flags&Verbose != 0 {
			if t.takeRun(" \t\n\r\v\f", len(t.rest)); t.take("#") {
				_, t.rest, _ = strings.Cut(t.rest, "\n")
			}
		}
	}
}

// sequence translates alternatives up to a closing parenthesis, and returns their steps.
func (t *translator) sequence() (steps int) {
	for t.skipComments(); t.rest != "" && t.rest[0] != ')'; t.skipComments() {
		if t.take("|") {
			t.emit("|")
			continue
		}
		if _, _, found := t.count(); found {
			t.fail("there is nothing to repeat")
		}
		start := len(t.out)
		if atom := t.atom(); atom > 0 {
			steps += t.repeat(start, atom)
		}
		steps = min(steps+1, 2*maxLinearSteps)
	}
	return steps
}

const digits = "0123456789"

// count takes a repeat, and returns it as both engines write it, with the most copies that it needs.
func (t *translator) count() (spelling string, copies int, found bool) {
	before := t.rest
	if mark := t.takeRun("*+?", 1); mark != "" {
		return mark, 1, true
	}
	if t.take("{") {
		least, comma, most := t.takeRun(digits, 9), t.takeRun(",", 1), t.takeRun(digits, 9)
		if t.take("}") && least+comma != "" && (comma != "" || most == "") {
			lo, _ := strconv.Atoi(least)
			hi, err := strconv.Atoi(most)
			if err != nil {
				return fmt.Sprintf("{%d%s}", lo, comma), lo + 1, true
			}
			if hi < lo {
				t.fail("a repeat's least count is above its greatest")
			}
			return fmt.Sprintf("{%d,%d}", lo, hi), hi + 1, true
		}
	}
	t.rest = before
	return "", 0, false
}

// repeat applies what repeats the atom that was written from start, and returns the steps of both.
func (t *translator) repeat(start, steps int) int {
	t.skipComments()
	spelling, copies, found := t.count()
	if !found {
		return steps
	}
	if t.emit(spelling); t.take("?") {
		t.emit("?")
	} else if t.take("+") {
		t.out, t.backtracks = append(slices.Insert(t.out, start, []byte("(?>")...), ')'), true
	}
	return steps * copies
}

// atom translates one item, and returns its steps, or 0 if it cannot be repeated.
func (t *translator) atom() int {
	switch char := t.next(); char {
	case '(':
		return t.group()
	case '[':
		t.class()
	case '\\':
		return t.escape()
	case '.':
		t.emitByFlag(DotAll, `(?s:.)`, `[^\n]`)
	case '^':
		t.emitByFlag(Multiline, `(?m:^)`, `\A`)
		return 0
	case '$':
		t.emitByFlag(Multiline, `(?m:$)`, t.end())
		return 0
	default:
		t.literal(char)
	}
	return 1
}

func (t *translator) emitByFlag(flag Flags, set, unset string) {
	if t.flags&flag != 0 {
		t.emit(set)
	} else {
		t.emit(unset)
	}
}

// end spells $, which in Python also matches before a final newline.
func (t *translator) end() string {
	last := t.depth == 0 && (t.rest == "" || t.rest[0] == '|')
	switch {
	case t.forBacktracking:
		return `(?=\n?\z)`
	case last && t.anchor != kernel.Whole:
		return `\n?\z`
	}
	t.onlyUnterminated = t.onlyUnterminated || !last && t.flags&Multiline == 0
	return `\z`
}

func (t *translator) literal(char rune) { t.out = appendLiteral(t.out, char) }

func appendLiteral(out []byte, char rune) []byte {
	if char < utf8.RuneSelf && !isAlphanumeric(char) {
		return fmt.Appendf(out, `\x%02x`, char)
	}
	return utf8.AppendRune(out, char)
}

func isAlphanumeric(char rune) bool {
	return 'a' <= char|0x20 && char|0x20 <= 'z' || '0' <= char && char <= '9'
}

func (t *translator) group() int {
	outer := t.flags
	switch before := t.rest; {
	case t.take("?P="):
		t.reference(t.takeUntil(")"))
		return 1
	case t.take("?="), t.take("?!"), t.take("?<="), t.take("?<!"), t.take("?>"):
		t.emit("(" + before[:len(before)-len(t.rest)])
		t.backtracks = true
	case t.take("?("):
		t.emit(fmt.Sprintf("(?(%d)", t.groupNumber(t.takeUntil(")"))))
		t.backtracks = true
	case t.take("?P<"), t.take("?<"):
		name := t.takeUntil(">")
		if name == "" || slices.Contains(t.groups, name) {
			t.fail("each named group needs a name of its own")
		}
		t.groups = append(t.groups, name)
		t.emit("(")
	case t.take("?"):
		if !t.inlineFlags() {
			return 0
		}
	default:
		t.groups = append(t.groups, "")
		t.emit("(")
	}
	if t.depth++; t.depth > MaxDepth {
		diag.Abort(diag.LimitExceeded.New("a regular expression nests groups more than %d deep", MaxDepth))
	}
	steps := t.sequence()
	if !t.take(")") {
		t.fail("a parenthesis never closes")
	}
	t.emit(")")
	t.depth, t.flags = t.depth-1, outer
	return steps + 2
}

// inlineFlags translates (?flags) or the start of (?flags:...), and reports whether it was the latter.
func (t *translator) inlineFlags() (opens bool) {
	letters := func() (flags Flags) {
		for _, letter := range t.takeRun("imsuxa", len(t.rest)) {
			flags |= [...]Flags{IgnoreCase, Multiline, DotAll, Unicode, Verbose, ASCII}[strings.IndexRune("imsuxa", letter)]
		}
		return flags
	}
	set := letters()
	if t.flags |= set; set&Unicode != 0 {
		t.flags &^= ASCII
	}
	if t.take("-") {
		t.flags &^= letters()
	}
	t.emitByFlag(IgnoreCase, "(?i", "(?-i")
	end := t.takeRun(":)", 1)
	if end == "" {
		t.fail("this kind of group is unknown")
	}
	t.emit(end)
	return end == ":"
}

func (t *translator) groupNumber(name string) int {
	number, err := strconv.Atoi(name)
	if err != nil && name != "" {
		number = slices.Index(t.groups, name) + 1
	}
	if number < 1 || number > len(t.groups) {
		t.fail("there is no group %s", value.Quote(name))
	}
	return number
}

func (t *translator) reference(name string) {
	t.emit(fmt.Sprintf(`\k<%d>`, t.groupNumber(name)))
	t.backtracks = true
}
