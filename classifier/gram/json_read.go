package gram

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// maxJSONDepth admits whatever gram does: a level of patterns is an object and an array,
// and annotations, paths and values add a few without brackets.
const maxJSONDepth = 2*MaxDepth + 16

// ReadJSON parses patterns as JSON: a list of them, a single one, or {"header": {...}, "patterns": [...]}.
// A pattern is {"subject": {"identity", "labels", "properties"}, "elements": [...]}, and any part may be left out.
func ReadJSON(run *kernel.Run, text string) (Document, error) {
	return read(run, text, diag.InvalidPattern, func(s scanner) Document { return (&jsonReader{s}).document() })
}

type jsonReader struct{ scanner }

func (r *jsonReader) document() (document Document) {
	if r.next() == '[' {
		document.Patterns = r.patterns()
	} else {
		document = r.documentObject()
	}
	if r.next(); r.at < len(r.text) {
		diag.Abort(r.expected("the end of the text"))
	}
	return document
}

func (r *jsonReader) documentObject() (document Document) {
	start, wrapped := r.at, false
	if r.accept("{") {
		r.next()
		wrapped = r.sees(`"header"`) || r.sees(`"patterns"`)
	}
	if r.at = start; !wrapped {
		return Document{Patterns: []Pattern{r.pattern()}}
	}
	r.fields([]string{"header", "patterns"}, func(key string) {
		if key == "header" {
			document.Header = r.record()
		} else {
			document.Patterns = r.patterns()
		}
	})
	return document
}

func (r *jsonReader) patterns() (patterns []Pattern) {
	r.sequence("[", "]", func() { patterns = append(patterns, r.pattern()) })
	return patterns
}

func (r *jsonReader) pattern() (pattern Pattern) {
	r.chargePattern()
	r.fields([]string{"subject", "elements", "anonymous"}, func(key string) {
		switch key {
		case "subject":
			pattern.Value = r.subject()
		case "elements":
			pattern.Elements = r.patterns()
		default:
			start := r.at
			number, ok := r.value().(int64)
			if !ok {
				diag.Abort(r.errorAt(start, `"anonymous" must be an integer`))
			}
			pattern.Anonymous = int(number)
		}
	})
	return pattern
}

func (r *jsonReader) subject() (subject classifier.Subject) {
	r.fields([]string{"identity", "labels", "properties"}, func(key string) {
		switch key {
		case "identity":
			subject.Identity = r.string()
		case "labels":
			r.sequence("[", "]", func() {
				r.chargeValue()
				subject.Labels = append(subject.Labels, r.string())
			})
			subject.Labels = classifier.DistinctLabels(subject.Labels)
		default:
			subject.Properties = r.record()
		}
	})
	return subject
}

func (r *jsonReader) sequence(opening, closing string, item func()) {
	r.descend(maxJSONDepth)
	defer r.ascend()
	r.require(opening)
	if r.accept(closing) {
		return
	}
	for more := true; more; more = r.accept(",") {
		item()
	}
	r.require(closing)
}

// fields reads an object whose keys are among known, each at most once. A null counts as left out.
func (r *jsonReader) fields(known []string, field func(key string)) {
	var seen uint
	r.sequence("{", "}", func() {
		r.next()
		start := r.at
		key := r.string()
		switch at := slices.Index(known, key); {
		case at < 0:
			diag.Abort(r.errorAt(start, "unknown key %q", clip(key)).SuggestNearest(key, known))
		case seen&(1<<at) != 0:
			diag.Abort(r.errorAt(start, "the key %q is repeated", key))
		default:
			seen |= 1 << at
		}
		if r.require(":"); !r.accept("null") {
			field(key)
		}
	})
}

// record leaves out null properties, as Cypher does.
func (r *jsonReader) record() (record classifier.Record) {
	start := r.at
	r.sequence("{", "}", func() {
		key := r.string()
		r.require(":")
		if value := r.value(); value != nil {
			record = r.addProperty(record, key, value)
		}
	})
	return r.distinct(record, start)
}

func (r *jsonReader) string() string {
	if r.next() != '"' {
		diag.Abort(r.expected("a string"))
	}
	start, plain := r.at, true
	for r.at++; r.at < len(r.text) && r.text[r.at] != '"'; r.at++ {
		plain = plain && r.text[r.at] >= ' ' && r.text[r.at] != '\\'
		if r.text[r.at] == '\\' {
			r.at++
		}
	}
	if r.at++; r.at > len(r.text) {
		diag.Abort(r.errorAt(start, "this string is never closed"))
	}
	if plain {
		return r.text[start+1 : r.at-1]
	}
	var unescaped string
	if err := json.Unmarshal([]byte(r.text[start:r.at]), &unescaped); err != nil {
		diag.Abort(r.errorAt(start, "%v", err))
	}
	return unescaped
}

func (r *jsonReader) value() classifier.Value {
	c := r.next()
	start := r.at
	switch {
	case c == '"':
		return r.string()
	case c == '{':
		return r.typed(r.record(), start)
	case c == '[':
		list := classifier.List{}
		r.sequence("[", "]", func() {
			r.chargeValue()
			list = append(list, r.value())
		})
		return list
	case c == '-' || isDigit(c):
		return r.number()
	case r.accept("true"):
		return true
	case r.accept("false"):
		return false
	case !r.accept("null"):
		diag.Abort(r.expected("a value"))
	}
	return nil
}

func (r *jsonReader) number() classifier.Value {
	start := r.at
	text := r.skipWhile(func(c byte) bool { return isDigit(c) || strings.IndexByte("+-.eE", c) >= 0 })
	var number classifier.Value
	var err error
	if strings.ContainsAny(text, ".eE") {
		number, err = strconv.ParseFloat(text, 64)
	} else {
		number, err = strconv.ParseInt(text, 10, 64)
	}
	if err != nil {
		diag.Abort(r.errorAt(start, "%s is not a 64-bit number", clip(text)))
	}
	return number
}

// typedFields has, for each "type" that makes an object more than a map, the keys that go with it.
var typedFields = map[string][]string{
	"symbol":      {"value"},
	"tagged":      {"tag", "content"},
	"measurement": {"value", "unit"},
	"range":       {"lower", "upper"},
	"float":       {"value"},
	"map":         {"keys", "values"},
}

// typeOf returns the "type" of an object that stands for some other value, or else "".
func typeOf(record classifier.Record) string {
	value, _ := record.Get("type")
	if name, _ := value.(string); typedFields[name] != nil {
		return name
	}
	return ""
}

func (r *jsonReader) typed(record classifier.Record, start int) classifier.Value {
	name := typeOf(record)
	if name == "" {
		return record
	}
	var parts [2]classifier.Value
	used := 1
	for i, key := range typedFields[name] {
		var found bool
		if parts[i], found = record.Get(key); found {
			used++
		}
	}
	value, ok := typedValue(name, parts[0], parts[1])
	if !ok || used < len(record) {
		diag.Abort(r.errorAt(start, "this is not a well-formed value of type %q", name).
			Suggest("Give it exactly: %s", strings.Join(typedFields[name], ", ")))
	}
	return value
}

func typedValue(name string, first, second classifier.Value) (classifier.Value, bool) {
	firstText, isFirstText := first.(string)
	secondText, isSecondText := second.(string)
	switch name {
	case "symbol":
		return classifier.Symbol(firstText), isFirstText
	case "tagged":
		return classifier.TaggedString{Tag: firstText, Content: secondText}, isFirstText && isSecondText
	case "measurement":
		number, ok := asFloat(first)
		return classifier.Measurement{Value: number, Unit: secondText}, ok && isSecondText
	case "range":
		lower, lowerOK := rangeEnd(first, -1)
		upper, upperOK := rangeEnd(second, 1)
		return classifier.Range{Lower: lower, Upper: upper}, lowerOK && upperOK
	case "float":
		number, err := strconv.ParseFloat(firstText, 64)
		return number, err == nil
	default:
		return zip(first, second)
	}
}

func rangeEnd(end classifier.Value, sign int) (float64, bool) {
	if end == nil {
		return math.Inf(sign), true
	}
	return asFloat(end)
}

func zip(keyList, valueList classifier.Value) (classifier.Record, bool) {
	keys, areKeys := keyList.(classifier.List)
	values, areValues := valueList.(classifier.List)
	if !areKeys || !areValues || len(keys) != len(values) {
		return nil, false
	}
	record := make(classifier.Record, len(keys))
	for i := range keys {
		key, ok := keys[i].(string)
		if !ok || values[i] == nil {
			return nil, false
		}
		record[i] = classifier.Property{Key: key, Value: values[i]}
	}
	return record, len(record.Collapse(classifier.ShallowMerge)) == len(keys)
}
