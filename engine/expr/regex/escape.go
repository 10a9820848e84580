package regex

import (
	"fmt"
	"regexp/syntax"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/graphistry/libgfql/engine/diag"
)

const octalDigits = "01234567"

// escape translates what follows a backslash outside a class, as atom does.
func (t *translator) escape() int {
	isOctal := len(t.rest) >= 3 && strings.Trim(t.rest[:3], octalDigits) == ""
	switch {
	case t.take("A"):
		t.emit(`\A`)
	case t.take("Z"), t.take("z"):
		t.emit(`\z`)
	case t.take("b"):
		t.boundary(`\b`, `(?:(?<=%[1]s)(?!%[1]s)|(?<!%[1]s)(?=%[1]s))`)
	case t.take("B"):
		t.boundary(`\B`, `(?:(?<=%[1]s)(?=%[1]s)|(?<!%[1]s)(?!%[1]s))`)
	case t.rest != "" && '1' <= t.rest[0] && t.rest[0] <= '9' && !isOctal:
		t.reference(t.takeRun(digits, 2))
		return 1
	default:
		if members, isClass := t.namedClass(); isClass {
			t.emit("[" + members + "]")
		} else {
			t.literal(t.escapedCharacter())
		}
		return 1
	}
	return 0
}

func (t *translator) boundary(linear, lookaround string) {
	word := t.members('w')
	if t.forBacktracking {
		t.emit(fmt.Sprintf(lookaround, "["+word+"]"))
		return
	}
	t.emit(linear)
	t.onlyASCII = t.onlyASCII || t.flags&ASCII == 0
}

// namedClass takes what follows the backslash of \d, \W, \p{Lu} and the like, and returns its members.
func (t *translator) namedClass() (members string, found bool) {
	if letter := t.takeRun("dDsSwW", 1); letter != "" {
		return t.members(letter[0]), true
	}
	if before := t.rest; t.take("p{") || t.take("P{") {
		t.countClass()
		name := t.takeUntil("}")
		if unicode.Categories[name] == nil && unicode.Scripts[name] == nil {
			t.fail("there is no such Unicode category or script")
		}
		return `\` + before[:len(before)-len(t.rest)], true
	}
	return "", false
}

func (t *translator) countClass() {
	if t.classes++; t.classes > MaxClasses {
		diag.Abort(diag.LimitExceeded.New(`a regular expression uses classes such as \w more than %d times`, MaxClasses))
	}
}

// countFolded counts a range whose case is ignored, since both engines then visit each of its letters.
func (t *translator) countFolded(lo, hi rune) {
	if t.flags&IgnoreCase == 0 {
		return
	}
	lastCased := rune(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi)
	if t.folded += int(max(0, min(hi, lastCased)-lo)); t.folded > MaxFolded {
		diag.Abort(diag.LimitExceeded.New("a regular expression ignores the case of ranges with more than %d characters", MaxFolded))
	}
}

// members spells the inside of the class that a letter names.
func (t *translator) members(letter byte) string {
	t.countClass()
	which := strings.IndexByte("dsw", letter|0x20)
	members := [...]string{`\p{Nd}`, `\t-\r\x1c-\x20\x85\p{Z}`, `\p{L}\p{N}\x5f`}[which]
	if t.flags&ASCII != 0 {
		members = [...]string{`0-9`, `\t-\r\x20`, `0-9A-Za-z\x5f`}[which]
	}
	if letter&0x20 == 0 {
		return complement(members)
	}
	return members
}

var complements sync.Map // string to string, for the six classes of members

// complement lists the characters outside a class, since neither engine nests a negation in a class.
func complement(members string) string {
	if known, ok := complements.Load(members); ok {
		return known.(string)
	}
	var out []byte
	ranges := diag.Must(syntax.Parse("[^"+members+"]", syntax.Perl)).Rune
	for i := 0; i < len(ranges); i += 2 {
		out = appendLiteral(append(appendLiteral(out, ranges[i]), '-'), ranges[i+1])
	}
	complements.Store(members, string(out))
	return string(out)
}

// escapedCharacter takes what follows the backslash of an escape that stands for one character.
func (t *translator) escapedCharacter() rune {
	if octal := t.takeRun(octalDigits, 3); octal != "" {
		code, _ := strconv.ParseInt(octal, 8, 32)
		return rune(code)
	}
	char := t.next()
	if at := strings.IndexRune("abfnrtv", char); at >= 0 {
		return rune("\a\b\f\n\r\t\v"[at])
	}
	if at := strings.IndexRune("xuU", char); at >= 0 {
		hex := t.takeRun(digits+"abcdefABCDEF", 2<<at)
		code, _ := strconv.ParseInt(hex, 16, 64)
		if len(hex) < 2<<at || code > unicode.MaxRune {
			t.fail(`\%c needs %d hexadecimal digits that number a character`, char, 2<<at)
		}
		return rune(code)
	}
	if isAlphanumeric(char) {
		t.fail(`\%c is not an escape`, char)
	}
	return char
}

func (t *translator) class() {
	if t.emit("["); t.take("^") {
		t.emit("^")
	}
	for first := true; first || !t.take("]"); first = false {
		lo, single := t.classItem()
		if len(t.rest) < 2 || t.rest[1] == ']' || !t.take("-") {
			continue
		}
		t.emit("-")
		hi, alsoSingle := t.classItem()
		if !single || !alsoSingle || hi < lo {
			t.fail("a range of characters runs backwards or has a class as its end")
		}
		t.countFolded(lo, hi)
	}
	t.emit("]")
}

func (t *translator) classItem() (char rune, single bool) {
	if char = t.next(); char == '\\' {
		if members, isClass := t.namedClass(); isClass {
			t.emit(members)
			return 0, false
		}
		char = t.escapedCharacter()
	}
	t.literal(char)
	return char, true
}
