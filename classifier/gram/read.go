// Package gram reads and writes patterns as text: in gram notation, and as JSON.
//
// A node is (subject). A relationship (a)-[r]->(b) is the pattern [r | a, b], with its ends swapped when
// the arrow points left, and a longer path is an anonymous walk of its relationships. Annotations make
// a pattern whose one element is what they annotate.
//
// Strings that are read share the memory of the text.
package gram

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Pattern is a pattern of subjects.
type Pattern = classifier.Pattern[classifier.Subject]

// Document is the contents of a file.
type Document struct {
	// Header is the record that may open the file. It is not a pattern.
	Header   classifier.Record
	Patterns []Pattern
}

// MaxDepth is how deeply patterns, and the values within them, may nest.
const MaxDepth = 200

// patternBytes is charged for each pattern read: for itself, and for its place in a graph.
const patternBytes = 400

// Read parses gram notation. Errors carry a line and column.
func Read(run *kernel.Run, text string) (Document, error) {
	return read(run, text, diag.GramSyntax, func(s scanner) Document { return (&reader{scanner: s}).document() })
}

// read runs a parser, which reports faults through diag.Abort.
func read(run *kernel.Run, text string, fault diag.Kind, parse func(scanner) Document) (document Document, err error) {
	if len(text) >= math.MaxInt32 {
		return Document{}, diag.LimitExceeded.New("the text is longer than 2 GiB").Suggest("Merge it in parts")
	}
	text = strings.TrimPrefix(text, "\uFEFF")
	defer func() {
		if err != nil {
			// A lone CR ends a line too; replacing it keeps every offset.
			lines := strings.NewReplacer("\r\n", " \n", "\r", "\n").Replace(text)
			err = diag.Coded(err).Locate(lines)
		}
	}()
	defer diag.Catch(&err)
	if !utf8.ValidString(text) {
		return Document{}, fault.At(diag.PosAt(firstInvalid(text)), "the text is not UTF-8").Suggest("Save the file as UTF-8")
	}
	return parse(scanner{run: run, text: text, fault: fault}), nil
}

func firstInvalid(text string) int {
	for at, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[at:], string(utf8.RuneError)) {
			return at
		}
	}
	return len(text)
}

type reader struct {
	scanner
	// joints counts the anonymous nodes that two hops share, in the current top-level pattern.
	joints int
}

func (r *reader) document() (document Document) {
	if r.next() == '{' {
		document.Header = r.record(anyValue)
	}
	for r.next(); r.at < len(r.text); r.next() {
		r.joints = 0
		document.Patterns = append(document.Patterns, r.topLevel())
	}
	return document
}

func (r *reader) topLevel() Pattern {
	switch r.next() {
	case '@':
		return r.annotated()
	case ',':
		diag.Abort(r.expected("a pattern").Suggest("Separate top-level patterns with spaces, or list them in [ | a, b]"))
	case '{':
		diag.Abort(r.expected("a pattern").Suggest("A record may stand alone only once, at the start"))
	}
	return r.structure()
}

// structure reads a bracketed pattern or a path.
func (r *reader) structure() Pattern {
	switch r.next() {
	case '[':
		return r.bracketed()
	case '(':
	default:
		diag.Abort(r.expected("a pattern").Suggest("A pattern starts with ( or ["))
	}
	return r.path()
}

func (r *reader) annotated() Pattern {
	r.chargePattern()
	var subject classifier.Subject
	if r.accept("@@") {
		subject.Identity, _ = r.identifier()
		if subject.Labels = r.labels(); subject.Identity == "" && subject.Labels == nil {
			diag.Abort(r.expected("an identifier or a label after @@"))
		}
	}
	start := r.at
	for r.accept("@") {
		if r.next() == '@' {
			diag.Abort(r.errorAt(r.at-1, "@@ may come only once, before the other annotations"))
		}
		key := r.symbol()
		if key == "" {
			diag.Abort(r.expected("the name of an annotation"))
		}
		r.require("(")
		subject.Properties = r.addProperty(subject.Properties, key, r.value(anyValue))
		r.require(")")
	}
	subject.Properties = r.distinct(subject.Properties, start)
	return Pattern{Value: subject, Elements: []Pattern{r.structure()}}
}

func (r *reader) bracketed() Pattern {
	r.chargePattern()
	r.descend(MaxDepth)
	defer r.ascend()
	r.require("[")
	pattern := Pattern{Value: r.subject()}
	if r.accept("|") {
		for more := true; more; more = r.accept(",") {
			pattern.Elements = append(pattern.Elements, r.element())
		}
	}
	r.require("]")
	return pattern
}

func (r *reader) element() Pattern {
	if identity, found := r.identifier(); found {
		r.chargePattern()
		return Pattern{Value: classifier.Subject{Identity: identity}}
	}
	return r.structure()
}

func (r *reader) path() Pattern {
	near := r.node()
	var walk []Pattern
	for r.atArrow() {
		r.chargePattern()
		subject, leftward := r.arrow()
		far := r.node()
		more := r.atArrow()
		if more && far.Value.Identity == "" {
			r.joints++
			far.Anonymous = r.joints
		}
		hop := Pattern{Value: subject, Elements: []Pattern{near, far}}
		if leftward {
			hop.Elements[0], hop.Elements[1] = far, near
		}
		if walk == nil && !more {
			return hop
		}
		walk, near = append(walk, hop), far
	}
	if walk == nil {
		return near
	}
	return Pattern{Elements: walk}
}

func (r *reader) node() Pattern {
	r.chargePattern()
	r.require("(")
	node := Pattern{Value: r.subject()}
	r.require(")")
	return node
}

func (r *reader) atArrow() bool {
	c := r.next()
	return c == '<' || isStroke(c)
}

func isStroke(c byte) bool { return c == '-' || c == '=' || c == '~' }

// arrow reads any of the twelve arrows. Those with no head or two count as pointing right.
func (r *reader) arrow() (subject classifier.Subject, leftward bool) {
	left := r.accept("<")
	if !isStroke(r.peek()) {
		diag.Abort(r.expected("-, = or ~"))
	}
	stroke := r.text[r.at : r.at+1]
	r.at++
	if r.accept("[") {
		subject = r.subject()
		r.require("]")
	}
	if !r.accept(stroke) {
		diag.Abort(r.expected("the rest of the arrow").Suggest("Write %[1]s%[1]s>, <%[1]s%[1]s or %[1]s[r]%[1]s>", stroke))
	}
	if r.peek() == '>' {
		r.at++
		return subject, false
	}
	return subject, left
}

func (r *reader) subject() (subject classifier.Subject) {
	subject.Identity, _ = r.identifier()
	subject.Labels = r.labels()
	if r.next() == '{' {
		subject.Properties = r.record(anyValue)
	}
	return subject
}

func (r *reader) identifier() (identity string, found bool) {
	c := r.next()
	start := r.at
	switch {
	case c == '`':
		if identity = r.quoted(); identity == "" {
			diag.Abort(r.errorAt(start, "an identifier cannot be empty").Suggest("Leave it out"))
		}
	case c == '-' || isDigit(c):
		r.at++
		r.skipSymbolParts()
		if identity = r.text[start:r.at]; !isInteger(identity) {
			diag.Abort(r.errorAt(start, "%q is not an identifier", clip(identity)).Suggest("Put it between backticks"))
		}
	default:
		identity = r.symbol()
	}
	return identity, identity != ""
}

func (r *reader) labels() (labels []string) {
	for r.accept("::") || r.accept(":") {
		var label string
		if r.next() == '`' {
			label = r.quoted()
		} else if label = r.symbol(); label == "" {
			diag.Abort(r.expected("a label").Suggest("Put an unusual label between backticks"))
		}
		r.chargeValue()
		labels = append(labels, label)
	}
	return classifier.DistinctLabels(labels)
}
