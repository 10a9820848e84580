package text

import (
	"fmt"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

// Times become ISO 8601 text, as on the wire; whether a month has such a day is checked there.

func (r *reader) timestamp(args document.Node) document.Node {
	return zoned(args, textArgument(args, "ts_input"), "tz")
}

func (r *reader) datetime(args document.Node) document.Node {
	return zoned(args, isoDate(args)+"T"+isoTime(args), "tzinfo")
}

func (r *reader) date(args document.Node) document.Node {
	return object(args.Pos, "date", "value", isoDate(args))
}

func (r *reader) time(args document.Node) document.Node {
	return object(args.Pos, "time", "value", isoTime(args))
}

func zoned(args document.Node, text, zoneKey string) document.Node {
	if args.Field(zoneKey).Value == nil {
		return object(args.Pos, "datetime", "value", text)
	}
	return document.Of(value.Map{
		Keys:   []string{"type", "value", "timezone"},
		Values: []value.Value{"datetime", text, textArgument(args, zoneKey)},
	}, args.Pos)
}

func isoDate(args document.Node) string {
	return fmt.Sprintf("%04d-%02d-%02d", part(args, "year", 9999), part(args, "month", 12), part(args, "day", 31))
}

func isoTime(args document.Node) string {
	return fmt.Sprintf("%02d:%02d:%02d.%06d",
		part(args, "hour", 23), part(args, "minute", 59), part(args, "second", 59), part(args, "microsecond", 999_999))
}

// part returns one number of a date or time, which is 0 if it was not given.
func part(args document.Node, key string, most int64) int64 {
	arg := args.Field(key)
	number, whole := arg.Value.(int64)
	if arg.Value != nil && (!whole || number < 0 || number > most) {
		diag.Abort(diag.InvalidValue.At(arg.Pos, "%s must be a whole number no greater than %d", key, most))
	}
	return number
}
