package expr

import (
	"fmt"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// strftime formats a date or timestamp as Python does in the C locale.
func strftime(ev *evaluation, args []value.Value) value.Value {
	const directives = "YymdHIMSpaAbBjzFT"
	layouts := [len(directives)]string{
		"2006", "06", "01", "02", "15", "03", "04", "05", "PM", "Mon", "Monday", "Jan", "January", "002", "-0700", "2006-01-02", "15:04:05",
	}
	t, format := instantOf(args[0]), args[1].(string)
	ev.run.Admit(8*int64(len(format)), whatText)
	var text strings.Builder
	for {
		ev.run.Poll()
		literal, rest, found := strings.Cut(format, "%")
		if text.WriteString(literal); !found {
			return text.String()
		}
		end := ev.skipCharacters(rest, 1)
		switch directive := rest[:end]; {
		case directive == "%":
			text.WriteByte('%')
		case directive == "f":
			fmt.Fprintf(&text, "%06d", t.Nanosecond()/1000)
		case directive == "z" && value.KindOf(args[0]) != value.DateTimeKind:
		case directive != "" && strings.Contains(directives, directive):
			text.WriteString(t.Format(layouts[strings.Index(directives, directive)]))
		default:
			ev.fail(diag.FunctionArgument, "strftime has no directive %%%s; it has %%f and one for each of %s", directive, directives)
		}
		format = rest[end:]
	}
}

// instantOf returns a timestamp with a zone, or a date's midnight. Both are in UTC if they had none.
func instantOf(v value.Value) value.DateTime {
	if date, ok := v.(value.Date); ok {
		return value.DateTime(date.At(0))
	}
	return asUTC(v).(value.DateTime)
}
