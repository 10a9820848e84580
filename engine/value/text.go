package value

import (
	"fmt"
	"strconv"
	"strings"
)

const longestQuoted = 80

// Quote returns text as it should appear in a message: quoted, and cut short if it is long.
func Quote(text string) string {
	if len(text) > longestQuoted {
		return strconv.Quote(strings.ToValidUTF8(text[:longestQuoted], "")) + "..."
	}
	return strconv.Quote(text)
}

// Describe names v in a message, briefly whatever its size.
func Describe(v Value) string {
	if text, ok := v.(string); ok {
		return "the text " + Quote(text)
	}
	if text, ok := Text(v); ok {
		return fmt.Sprintf("%s (%s)", KindOf(v), text)
	}
	return KindOf(v).String()
}

// Text is Cypher's toString, and reports whether v is a scalar that has a text form.
func Text(v Value) (string, bool) {
	switch v := v.(type) {
	case string:
		return v, true
	case bool:
		return strconv.FormatBool(v), true
	case int64:
		return strconv.FormatInt(v, 10), true
	case uint64:
		return strconv.FormatUint(v, 10), true
	case float64:
		return FormatFloat(v), true
	case Decimal:
		return string(v), true
	case Date, LocalTime, Time, LocalDateTime, DateTime, Duration:
		return v.(fmt.Stringer).String(), true
	}
	return "", false
}

func (d Date) String() string {
	year, month, day := d.Civil()
	if year < 0 || year > 9999 {
		return fmt.Sprintf("%+05d-%02d-%02d", year, month, day)
	}
	return fmt.Sprintf("%04d-%02d-%02d", year, month, day)
}

func (t LocalTime) String() string {
	hour, minute, second, nanos := t.Clock()
	text := fmt.Sprintf("%02d:%02d:%02d.%09d", hour, minute, second, nanos)
	for range 3 {
		text = strings.TrimSuffix(text, "000")
	}
	if whole, ok := strings.CutSuffix(text, "."); ok {
		return strings.TrimSuffix(whole, ":00")
	}
	return text
}

func (t Time) String() string { return t.Local.String() + FormatOffset(int(t.OffsetSeconds)) }

func (t LocalDateTime) String() string {
	date, clock := t.Split()
	return date.String() + "T" + clock.String()
}

func (t DateTime) String() string {
	text := t.Wall().String() + FormatOffset(t.Offset())
	if name := ZoneName(t.Location()); name != "" {
		return text + "[" + name + "]"
	}
	return text
}

// FormatOffset spells an offset from UTC as "Z" or like "+05:30".
func FormatOffset(seconds int) string {
	switch {
	case seconds < 0:
		return "-" + ClockOf(0, 0, -seconds, 0).String()
	case seconds > 0:
		return "+" + ClockOf(0, 0, seconds, 0).String()
	}
	return "Z"
}

func (d Duration) String() string {
	if d == (Duration{}) {
		return "PT0S"
	}
	part := func(amount int64, unit string) string {
		if amount == 0 {
			return ""
		}
		return strconv.FormatInt(amount, 10) + unit
	}
	text := "P" + part(d.Months/12, "Y") + part(d.Months%12, "M") + part(d.Days, "D")
	if d.Seconds == 0 && d.Nanos == 0 {
		return text
	}
	// In text the fraction has the sign of the seconds.
	seconds, nanos, sign := d.Seconds, d.Nanos, ""
	if seconds < 0 && nanos > 0 {
		seconds, nanos, sign = seconds+1, NanosPerSecond-nanos, "-"
	}
	text += "T" + part(seconds/3600, "H") + part(seconds/60%60, "M")
	if nanos == 0 {
		return text + part(seconds%60, "S")
	}
	return text + strings.TrimRight(fmt.Sprintf("%s%d.%09d", sign, max(seconds%60, -(seconds%60)), nanos), "0") + "S"
}
