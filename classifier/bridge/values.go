package bridge

import (
	"encoding/base64"
	"math"
	"strings"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// toValue returns a property as the engine sees it. Symbols are text, and so are tagged strings that
// are not times. Measurements and ranges are maps.
func toValue(run *kernel.Run, property classifier.Value) value.Value {
	switch property := property.(type) {
	case nil, bool, int64, float64, string:
	case classifier.Symbol:
		return string(property)
	case classifier.TaggedString:
		if temporal, ok := parseTemporal(property); ok {
			return temporal
		}
		return property.Content
	case classifier.Measurement:
		return value.Map{Keys: []string{"value", "unit"}, Values: []value.Value{property.Value, property.Unit}}
	case classifier.Range:
		return value.Map{Keys: []string{"lower", "upper"}, Values: []value.Value{closedEnd(property.Lower), closedEnd(property.Upper)}}
	case classifier.List:
		list := value.List(kernel.Make[value.Value](run, len(property), tableRows))
		for i, item := range kernel.Along(run, property) {
			list[i] = toValue(run, item)
		}
		return list
	case classifier.Record:
		var entries value.Map
		for _, entry := range property {
			entries.Keys, entries.Values = append(entries.Keys, entry.Key), append(entries.Values, toValue(run, entry.Value))
		}
		return entries
	default:
		diag.Abort(diag.InvalidPattern.New("a property cannot be of type %T", property))
	}
	return property
}

func closedEnd(end float64) value.Value {
	if math.IsInf(end, 0) {
		return nil
	}
	return end
}

func parseTemporal(tagged classifier.TaggedString) (temporal value.Value, ok bool) {
	var err error
	switch tagged.Tag {
	case "date":
		temporal, err = value.ParseDate(tagged.Content)
	case "time":
		if temporal, err = value.ParseLocalTime(tagged.Content); err != nil {
			temporal, err = value.ParseTime(tagged.Content)
		}
	case "datetime":
		temporal, err = value.ParseTemporal(tagged.Content)
	case "duration":
		temporal, err = value.ParseDuration(tagged.Content)
	default:
		return nil, false
	}
	return temporal, err == nil
}

// fromValue returns a cell as a property. Text is copied, since a table's memory may be the host's.
func fromValue(cell value.Value) classifier.Value {
	tagged := func(tag string) classifier.Value {
		text, _ := value.Text(cell)
		return classifier.TaggedString{Tag: tag, Content: text}
	}
	switch cell := cell.(type) {
	case string:
		return strings.Clone(cell)
	case uint64:
		return tagged("integer")
	case value.Bytes:
		return classifier.TaggedString{Tag: "base64", Content: base64.StdEncoding.EncodeToString([]byte(cell))}
	case value.Date:
		return tagged("date")
	case value.LocalTime, value.Time:
		return tagged("time")
	case value.LocalDateTime, value.DateTime:
		return tagged("datetime")
	case value.Duration:
		return tagged("duration")
	case value.List:
		list := make(classifier.List, len(cell))
		for i, item := range cell {
			list[i] = fromValue(item)
		}
		return list
	case value.Map:
		var record classifier.Record
		for i, key := range cell.Keys {
			if cell.Values[i] != nil {
				record = append(record, classifier.Property{Key: strings.Clone(key), Value: fromValue(cell.Values[i])})
			}
		}
		return record
	default:
		return cell
	}
}
