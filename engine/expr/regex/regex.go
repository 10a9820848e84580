// Package regex matches Python's regular expressions: in linear time with Go's engine where that can
// express them, and otherwise by backtracking under a time limit.
package regex

import (
	"errors"
	"regexp"
	"strings"
	"sync"
	"time"
	"unicode/utf8"
	"unsafe"

	"github.com/dlclark/regexp2/v2"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// Flags are those of Python's re module, with its numbers.
type Flags int

// The flags.
const (
	IgnoreCase Flags = 2
	Multiline  Flags = 8
	DotAll     Flags = 16
	Unicode    Flags = 32
	Verbose    Flags = 64
	ASCII      Flags = 256
)

// The limits.
const (
	// MaxBytes bounds the text of a pattern.
	MaxBytes = 64 << 10
	// MaxClasses bounds the uses of \w, \d, \s, \b and their kin, each of which is hundreds of ranges.
	MaxClasses = 500
	// MaxFolded bounds the characters in the ranges, such as [a-z], whose case is ignored.
	MaxFolded = 1_000_000
	// MaxDepth bounds the nesting of groups.
	MaxDepth = 200
	// MaxBacktracking bounds the time to match one text by backtracking.
	MaxBacktracking = 50 * time.Millisecond
	// MaxBacktracked bounds that text, which the engine decodes whole before it starts its clock.
	MaxBacktracked = 8 << 20

	// A text gets several tries, since a busy machine may take the processor away during one.
	tries = 4
	// maxLinearSteps bounds the program of the linear engine, which unrolls counted repeats.
	maxLinearSteps = 100_000
	// maxBacktrackingSlots bounds the stack of the other engine, in words.
	maxBacktrackingSlots = 1 << 20
	// unpolledSteps is how many steps, times characters, the linear engine may take without polling.
	unpolledSteps = 50_000
)

// Regex is a compiled pattern. It is safe for concurrent use.
type Regex struct {
	source string
	// linear is nil if the pattern needs backtracking for every text.
	linear *regexp.Regexp
	translation
	backtracker func() (*regexp2.Regexp, error)
}

// Compile reads a pattern that must match where anchor says: anywhere, at the start, or the whole text.
// Its memory is charged to run.
func Compile(run *kernel.Run, source string, flags Flags, anchor kernel.Anchor) (re *Regex, err error) {
	defer diag.Catch(&err)
	if len(source) > MaxBytes {
		return nil, diag.LimitExceeded.New("a regular expression has %d bytes, and the limit is %d", len(source), MaxBytes).
			Suggest("To test for many exact values, list them with is_in")
	}
	if unknown := flags &^ (IgnoreCase | Multiline | DotAll | Unicode | Verbose | ASCII); unknown != 0 {
		return nil, diag.InvalidRegex.New("%d is not a flag of regular expressions on text", unknown).
			Suggest("Combine re.IGNORECASE, re.MULTILINE, re.DOTALL, re.VERBOSE, re.ASCII and re.UNICODE")
	}
	source = strings.Clone(source) // what is compiled aside may outlast the host's text
	re = &Regex{source: source, translation: translate(source, flags, anchor, false)}
	const what, bytesAStep, bytesAByte = "a regular expression", 128, 16
	run.Charge(int64(len(re.text))*bytesAByte, what)
	re.backtracker = sync.OnceValues(func() (*regexp2.Regexp, error) {
		return compileBacktracker(translate(source, flags, anchor, true).text)
	})
	if !re.backtracks && re.steps <= maxLinearSteps {
		run.Charge(int64(re.steps)*bytesAStep, what)
		// What Go refuses, such as a count above 1000, the other engine may take.
		if re.linear = compileAside(run, re, func() (*regexp.Regexp, error) { return regexp.Compile(re.text) }); re.linear != nil {
			return re, nil
		}
	}
	if compileAside(run, re, re.backtracker) == nil {
		return nil, diag.InvalidRegex.New("%s is not a regular expression", value.Quote(source))
	}
	return re, nil
}

// compileAside returns nil if an engine refuses the pattern. A run that stops does not wait for a large one.
func compileAside[T any](run *kernel.Run, re *Regex, compile func() (*T, error)) *T {
	return kernel.AsideIfLong(run, len(re.text)+min(re.steps, maxLinearSteps), func() *T {
		compiled, _ := compile()
		return compiled
	})
}

// The library's own period would double the time limit.
var quickenClock = sync.OnceFunc(func() { regexp2.SetTimeoutCheckPeriod(MaxBacktracking / 5) })

func compileBacktracker(text string) (*regexp2.Regexp, error) {
	quickenClock()
	compiled, err := regexp2.Compile(text, regexp2.OptionMaxBacktrackingStackSize(maxBacktrackingSlots))
	if err == nil {
		compiled.MatchTimeout = MaxBacktracking
	}
	return compiled, err
}

// Match reports whether text matches. It aborts if backtracking outruns its limits.
func (re *Regex) Match(run *kernel.Run, text string) bool {
	switch {
	case re.linear == nil, re.onlyASCII && !IsASCII(text), re.onlyUnterminated && strings.HasSuffix(text, "\n"):
		return backtrack(run, re, text, func(engine *regexp2.Regexp) (bool, error) { return engine.MatchString(text) })
	case len(text)*re.steps > unpolledSteps:
		return re.linear.MatchReader(&pollingReader{run, strings.NewReader(text)})
	}
	return re.linear.MatchString(text)
}

// Count returns how many times the pattern occurs in text without overlapping. It backtracks, since
// the linear engine passes over some empty matches that Python counts.
func (re *Regex) Count(run *kernel.Run, text string) (count int) {
	match := backtrack(run, re, text, func(engine *regexp2.Regexp) (*regexp2.Match, error) { return engine.FindStringMatch(text) })
	for ; match != nil; count++ {
		match = backtrack(run, re, text, func(engine *regexp2.Regexp) (*regexp2.Match, error) { return engine.FindNextMatch(match) })
	}
	return count
}

func backtrack[T any](run *kernel.Run, re *Regex, text string, search func(*regexp2.Regexp) (T, error)) T {
	if len(text) > MaxBacktracked {
		diag.Abort(diag.LimitExceeded.New("the regular expression %s backtracks, so it takes texts of at most %d bytes, not %d",
			value.Quote(re.source), MaxBacktracked, len(text)).Suggest("Do without look-around and back-references"))
	}
	run.Admit(utf8.UTFMax*int64(len(text)), "matching a regular expression")
	engine, err := re.backtracker()
	for try := 0; engine != nil && try < tries && (err == nil || errors.Is(err, regexp2.ErrMatchTimeout)); try++ {
		run.Poll()
		var found T
		if found, err = search(engine); err == nil {
			return found
		}
	}
	panic(diag.LimitExceeded.New("the regular expression %s backtracks past its limits (%v a text) on %s",
		value.Quote(re.source), MaxBacktracking, value.Quote(text)).
		Suggest("Do without look-around and back-references, or without repeats inside repeats"))
}

type pollingReader struct {
	run  *kernel.Run
	text *strings.Reader
}

func (r *pollingReader) ReadRune() (char rune, size int, err error) {
	r.run.Poll()
	return r.text.ReadRune()
}

// IsASCII reports whether text has no other characters.
func IsASCII(text string) bool {
	return kernel.IsASCII(unsafe.Slice(unsafe.StringData(text), len(text)))
}

// HasSyntax reports whether a pattern without flags means anything but its own characters.
func HasSyntax(pattern string) bool { return strings.ContainsAny(pattern, `\.^$*+?{}[]|()`) }
