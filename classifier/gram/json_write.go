package gram

import (
	"math"
	"strconv"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// WriteJSON returns a document as {"header": {...}, "patterns": [...]}, such that ReadJSON gives it back.
func WriteJSON(run *kernel.Run, document Document) (text string, err error) {
	defer diag.Catch(&err)
	w := jsonWriter{run: run}
	w.add(`{"header":`)
	w.record(document.Header)
	w.add(`,"patterns":`)
	w.patterns(document.Patterns)
	w.add("}")
	return string(w.text), nil
}

// AppendPatternJSON appends one pattern as JSON. It stops the run, through diag.Abort, if it cannot.
func AppendPatternJSON(run *kernel.Run, text []byte, pattern Pattern) []byte {
	w := jsonWriter{run: run, text: text}
	w.pattern(pattern)
	return w.text
}

// AppendRecordJSON appends a record as a JSON object, as AppendPatternJSON does a pattern.
func AppendRecordJSON(run *kernel.Run, text []byte, record classifier.Record) []byte {
	w := jsonWriter{run: run, text: text}
	w.record(record)
	return w.text
}

type jsonWriter struct {
	run   *kernel.Run
	text  []byte
	depth int
}

func (w *jsonWriter) add(text string) { w.text = added(w.run, w.text, text) }

// plain writes a value that JSON has as it is.
func (w *jsonWriter) plain(v value.Value) { w.text = value.AppendJSON(w.run, w.text, v, nil) }

func (w *jsonWriter) sequence(opening, closing string, count int, item func(i int)) {
	if w.depth++; w.depth > maxJSONDepth {
		diag.Abort(tooDeep(diag.NoPos))
	}
	w.add(opening)
	for i := range count {
		if i > 0 {
			w.add(",")
		}
		w.run.Poll()
		item(i)
	}
	w.add(closing)
	w.run.Admit(2*int64(len(w.text)), "the patterns as JSON")
	w.depth--
}

func (w *jsonWriter) patterns(patterns []Pattern) {
	w.sequence("[", "]", len(patterns), func(i int) { w.pattern(patterns[i]) })
}

func (w *jsonWriter) pattern(pattern Pattern) {
	w.sequence("{", "}", 1, func(int) {
		subject := pattern.Value
		w.add(`"subject":{"identity":`)
		w.plain(subject.Identity)
		w.add(`,"labels":`)
		w.sequence("[", "]", len(subject.Labels), func(i int) { w.plain(subject.Labels[i]) })
		w.add(`,"properties":`)
		w.record(subject.Properties)
		w.add(`},"elements":`)
		w.patterns(pattern.Elements)
		if pattern.Anonymous != 0 && subject.Identity == "" {
			w.add(`,"anonymous":` + strconv.Itoa(pattern.Anonymous))
		}
	})
}

func (w *jsonWriter) record(record classifier.Record) {
	w.sequence("{", "}", len(record), func(i int) {
		w.plain(record[i].Key)
		w.add(":")
		w.value(record[i].Value)
	})
}

func (w *jsonWriter) value(v classifier.Value) {
	switch v := v.(type) {
	case nil, bool, int64, string:
		w.plain(v)
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			w.typed("float", value.FormatFloat(v))
		} else {
			w.plain(v)
		}
	case classifier.Symbol:
		w.typed("symbol", string(v))
	case classifier.TaggedString:
		w.typed("tagged", v.Tag, v.Content)
	case classifier.Measurement:
		w.typed("measurement", v.Value, v.Unit)
	case classifier.Range:
		w.typed("range", closedEnd(v.Lower, -1), closedEnd(v.Upper, 1))
	case classifier.List:
		w.sequence("[", "]", len(v), func(i int) { w.value(v[i]) })
	case classifier.Record:
		w.mapValue(v)
	default:
		diag.Abort(diag.InvalidPattern.New("a property cannot be of type %T", v))
	}
}

func closedEnd(end float64, openSign int) classifier.Value {
	if math.IsInf(end, openSign) {
		return nil
	}
	return end
}

func (w *jsonWriter) typed(name string, parts ...classifier.Value) {
	record := classifier.Record{{Key: "type", Value: name}}
	for i, key := range typedFields[name] {
		record = append(record, classifier.Property{Key: key, Value: parts[i]})
	}
	w.record(record)
}

// mapValue takes apart a map that would be read as a value of another type.
func (w *jsonWriter) mapValue(record classifier.Record) {
	if typeOf(record) == "" {
		w.record(record)
		return
	}
	var keys, values classifier.List
	for _, property := range record {
		keys, values = append(keys, property.Key), append(values, property.Value)
	}
	w.typed("map", keys, values)
}
