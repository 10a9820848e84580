package gram

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Write returns a document in gram notation, one pattern a line, such that Read gives it back.
// It refuses what gram cannot say, such as nested arrays or NaN; JSON can hold more.
func Write(run *kernel.Run, document Document) (text string, err error) {
	defer diag.Catch(&err)
	w := writer{run: run}
	if len(document.Header) > 0 {
		w.record(document.Header, anyValue)
		w.add("\n")
	}
	for _, pattern := range document.Patterns {
		w.written = nil
		w.pattern(pattern, 0)
		w.add("\n")
	}
	return string(w.text), nil
}

type writer struct {
	run  *kernel.Run
	text []byte
	// written holds the Anonymous numbers seen in the current top-level pattern.
	written map[int]bool
}

func (w *writer) add(text string) { w.text = added(w.run, w.text, text) }

func added(run *kernel.Run, to []byte, text string) []byte {
	return kernel.AppendText(run, kernel.Room(run, to, len(text)), text)
}

func refuse(format string, args ...any) {
	diag.Abort(diag.InvalidPattern.New("gram cannot express "+format, args...))
}

func (w *writer) pattern(pattern Pattern, depth int) {
	switch class := classifier.ClassifyByShape(pattern).Class; {
	case class == classifier.GNode:
		w.enclosed("(", pattern, ")")
		return
	case class == classifier.GRelationship:
		w.enclosed("(", pattern.Elements[0], ")")
		w.hop(pattern, false)
		return
	case class == classifier.GWalk && pattern.Value.Identity == "" && pattern.Value.Bare():
		if leftward := asPath(w.run, pattern.Elements); leftward != nil {
			w.enclosed("", pattern, "")
			w.path(pattern.Elements, leftward)
			return
		}
	case class == classifier.GAnnotation && depth == 0 && fitsAnnotations(pattern.Value):
		w.annotations(pattern)
		// Annotations add no level of brackets, and may not be nested.
		w.element(pattern.Elements[0], depth)
		return
	}
	w.bracketed(pattern, depth)
}

// element writes a pattern without the annotation form.
func (w *writer) element(pattern Pattern, depth int) {
	if len(pattern.Elements) == 1 {
		w.bracketed(pattern, depth)
	} else {
		w.pattern(pattern, depth)
	}
}

func (w *writer) bracketed(pattern Pattern, depth int) {
	if depth >= MaxDepth {
		diag.Abort(tooDeep(diag.NoPos))
	}
	w.enclosed("[", pattern, " | ")
	for i, element := range kernel.Along(w.run, pattern.Elements) {
		if i > 0 {
			w.add(", ")
		}
		if len(element.Elements) == 0 && element.Value.Bare() && isSymbol(element.Value.Identity) {
			w.add(element.Value.Identity)
		} else {
			w.element(element, depth+1)
		}
	}
	w.add("]")
}

func fitsAnnotations(subject classifier.Subject) bool {
	for _, property := range subject.Properties {
		if !isSymbol(property.Key) {
			return false
		}
	}
	return subject.Identity != "" || !subject.Bare()
}

func (w *writer) annotations(pattern Pattern) {
	properties := pattern.Value.Properties
	pattern.Value.Properties = nil
	if pattern.Value.Identity != "" || !pattern.Value.Bare() {
		w.enclosed("@@", pattern, " ")
	}
	for _, property := range properties {
		w.add("@" + property.Key + "(")
		w.value(property.Value, anyValue)
		w.add(") ")
	}
}

// asPath returns, for each hop, whether its arrow points left; or nil unless each hop starts at the
// very node, contents and all, that the one before ends at.
func asPath(run *kernel.Run, hops []Pattern) []bool {
	joins := func(a, b Pattern) bool { return classifier.SameIdentity(a, b) && a.Value.Equal(b.Value) }
	leftward := kernel.Allocate[bool](run, len(hops))
	for _, first := range []bool{false, true} {
		leftward[0] = first
		i := 1
		for ; i < len(hops); i++ {
			run.PollAt(i)
			joint := farEnd(hops[i-1], leftward[i-1])
			leftward[i] = !joins(joint, hops[i].Elements[0])
			if leftward[i] && !joins(joint, hops[i].Elements[1]) {
				break
			}
		}
		if i == len(hops) {
			return leftward
		}
	}
	return nil
}

func farEnd(hop Pattern, leftward bool) Pattern {
	if leftward {
		return hop.Elements[0]
	}
	return hop.Elements[1]
}

func (w *writer) path(hops []Pattern, leftward []bool) {
	w.enclosed("(", farEnd(hops[0], !leftward[0]), ")")
	for i, hop := range hops {
		w.hop(hop, leftward[i])
	}
}

func (w *writer) hop(hop Pattern, leftward bool) {
	before, after := "-", "->"
	if leftward {
		before, after = "<-", "-"
	}
	if hop.Value.Identity != "" || !hop.Value.Bare() {
		before, after = before+"[", "]"+after
	}
	w.enclosed(before, hop, after)
	w.enclosed("(", farEnd(hop, leftward), ")")
}

// enclosed writes the subject of a pattern between two marks.
func (w *writer) enclosed(before string, pattern Pattern, after string) {
	w.run.Poll()
	w.run.Admit(2*int64(len(w.text)), "the patterns as gram")
	subject := pattern.Value
	w.add(before)
	switch {
	case isInteger(subject.Identity):
		w.add(subject.Identity)
	case subject.Identity != "":
		w.name(subject.Identity)
	case pattern.Anonymous != 0:
		w.once(pattern.Anonymous)
	}
	for _, label := range subject.Labels {
		w.add(":")
		w.name(label)
	}
	if len(subject.Properties) > 0 {
		if subject.Identity != "" || len(subject.Labels) > 0 {
			w.add(" ")
		}
		w.record(subject.Properties, anyValue)
	}
	w.add(after)
}

// once refuses to write an anonymous pattern a second time, since it would be read as another.
func (w *writer) once(anonymous int) {
	if w.written[anonymous] {
		refuse("an anonymous pattern that occurs twice, except between two hops of a path")
	}
	if w.written == nil {
		w.written = map[int]bool{}
	}
	w.written[anonymous] = true
}

func (w *writer) name(name string) {
	if isSymbol(name) {
		w.add(name)
	} else {
		w.quoted(name, '`')
	}
}

func (w *writer) quoted(text string, quote byte) {
	w.text = append(kernel.Room(w.run, w.text, 2), quote)
	for _, c := range kernel.Along(w.run, []byte(text)) {
		w.text = kernel.Room(w.run, w.text, 3) // for an escape, and the closing quote
		if c == quote || strings.IndexByte("\b\f\n\r\t\\", c) >= 0 {
			w.text = append(w.text, '\\')
			c = escapeLetters[strings.IndexByte(escapedBytes, c)]
		}
		w.text = append(w.text, c)
	}
	w.text = append(w.text, quote)
}

func (w *writer) record(record classifier.Record, values nesting) {
	w.add("{")
	for i, property := range record {
		if i > 0 {
			w.add(", ")
		}
		w.name(property.Key)
		w.add(": ")
		w.value(property.Value, values)
	}
	w.add("}")
}

func (w *writer) value(value classifier.Value, allowed nesting) {
	if allowed == onlyScalar {
		w.scalar(value)
		return
	}
	switch value := value.(type) {
	case classifier.Record:
		w.record(value, onlyScalar)
	case classifier.List:
		w.add("[")
		for i, item := range kernel.Along(w.run, value) {
			if i > 0 {
				w.add(", ")
			}
			w.scalar(item)
		}
		w.add("]")
	default:
		w.scalar(value)
	}
}

func (w *writer) scalar(value classifier.Value) {
	switch value := value.(type) {
	case bool:
		w.text = strconv.AppendBool(w.text, value)
	case int64:
		w.text = strconv.AppendInt(w.text, value, 10)
	case float64:
		w.decimal(value)
	case string:
		w.quoted(value, '"')
	case classifier.Symbol:
		if value == "true" || value == "false" {
			refuse("the symbol %q", value)
		}
		w.word(string(value))
	case classifier.TaggedString:
		w.word(value.Tag)
		w.quoted(value.Content, '`')
	case classifier.Measurement:
		w.measurement(value)
	case classifier.Range:
		w.interval(value)
	case classifier.List, classifier.Record:
		refuse("an array or map within another")
	case nil:
		refuse("null")
	default:
		refuse("a value of type %T", value)
	}
}

func (w *writer) word(word string) {
	if word == "" || (&scanner{text: word}).symbol() != word {
		refuse("%q as a symbol or tag", clip(word))
	}
	w.add(word)
}

func (w *writer) measurement(measurement classifier.Measurement) {
	if !allBytes(measurement.Unit, isLetter) {
		refuse("the unit %q", clip(measurement.Unit))
	}
	if measurement.Value == 0 && measurement.Unit[0] == 'x' {
		w.decimal(0) // 0xa would be hexadecimal
	} else {
		w.number(measurement.Value)
	}
	w.add(measurement.Unit)
}

func (w *writer) interval(interval classifier.Range) {
	switch {
	case math.IsInf(interval.Lower, -1):
		w.add("...")
		w.number(interval.Upper)
	case math.IsInf(interval.Upper, 1):
		w.number(interval.Lower)
		w.add("...")
	default:
		w.number(interval.Lower)
		w.add("..")
		w.number(interval.Upper)
	}
}

// number writes a float, without a point if an integer can stand for it.
func (w *writer) number(number float64) {
	if number == math.Trunc(number) && math.Abs(number) < 1<<53 {
		w.text = strconv.AppendInt(w.text, int64(number), 10)
	} else {
		w.decimal(number)
	}
}

func (w *writer) decimal(number float64) {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		refuse("the number %v", number)
	}
	start := len(w.text)
	w.text = strconv.AppendFloat(w.text, number, 'f', -1, 64)
	if bytes.IndexByte(w.text[start:], '.') < 0 {
		w.add(".0")
	}
}
