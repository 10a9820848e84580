package temporal

import (
	"math/big"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// Component returns a named part of an instant or a duration, as d.year does. The name may be in any case.
func Component(v value.Value, name string) (value.Value, error) {
	var part value.Value
	if d, ok := v.(value.Duration); ok {
		part = durationComponent(d, strings.ToLower(name))
	} else {
		part = split(v).component(strings.ToLower(name))
	}
	if exact, ok := part.(*big.Int); ok {
		if !exact.IsInt64() {
			return nil, diag.Arithmetic.New("the %s of %s overflow a 64-bit integer", name, value.Describe(v))
		}
		return exact.Int64(), nil
	}
	if part == nil {
		return nil, diag.TypeMismatch.New("%s has no part %s", value.KindOf(v), value.Quote(name))
	}
	return part, nil
}

func inTicks(seconds, nanos, perSecond int64) *big.Int {
	ticks := big.NewInt(seconds)
	ticks.Mul(ticks, big.NewInt(perSecond))
	return ticks.Add(ticks, big.NewInt(nanos/(value.NanosPerSecond/perSecond)))
}

func (p parts) component(name string) value.Value {
	if part, ok := dateComponent(p.date, name); ok && p.hasDate {
		return int64(part)
	}
	if part, ok := clockComponent(p.clock, name); ok && p.hasClock {
		return int64(part)
	}
	if p.zone == nil {
		return nil
	}
	switch {
	case name == "timezone" && value.ZoneName(p.zone) != "":
		return value.ZoneName(p.zone)
	case name == "timezone" || name == "offset":
		return value.FormatOffset(p.offset)
	case name == "offsetminutes":
		return int64(p.offset / 60)
	case name == "offsetseconds":
		return int64(p.offset)
	case name == "epochseconds" && p.hasDate:
		return p.instant().Unix()
	case name == "epochmillis" && p.hasDate:
		return inTicks(p.instant().Unix(), int64(p.clock%value.NanosPerSecond), 1000)
	}
	return nil
}

func dateComponent(date value.Date, name string) (part int, known bool) {
	switch midnight := date.At(0); name {
	case "year":
		part = midnight.Year()
	case "quarter":
		part = (int(midnight.Month()) + 2) / 3
	case "month":
		part = int(midnight.Month())
	case "week":
		_, part = midnight.ISOWeek()
	case "weekyear":
		part, _ = midnight.ISOWeek()
	case "day":
		part = midnight.Day()
	case "ordinalday", "dayofyear":
		part = midnight.YearDay()
	case "weekday", "dayofweek":
		part = date.Weekday()
	case "quarterday", "dayofquarter":
		first, _ := startOf("quarter", date)
		part = int(date-first) + 1
	default:
		return 0, false
	}
	return part, true
}

func clockComponent(clock value.LocalTime, name string) (part int, known bool) {
	switch hour, minute, second, nanos := clock.Clock(); name {
	case "hour":
		return hour, true
	case "minute":
		return minute, true
	case "second":
		return second, true
	case "millisecond":
		return nanos / 1e6, true
	case "microsecond":
		return nanos / 1e3, true
	default:
		return nanos, name == "nanosecond"
	}
}

func durationComponent(d value.Duration, name string) value.Value {
	switch name {
	case "years":
		return d.Months / 12
	case "quarters":
		return d.Months / 3
	case "months":
		return d.Months
	case "weeks":
		return d.Days / 7
	case "days":
		return d.Days
	case "hours":
		return d.Seconds / 3600
	case "minutes":
		return d.Seconds / 60
	case "seconds":
		return d.Seconds
	case "milliseconds":
		return inTicks(d.Seconds, d.Nanos, 1e3)
	case "microseconds":
		return inTicks(d.Seconds, d.Nanos, 1e6)
	case "nanoseconds":
		return inTicks(d.Seconds, d.Nanos, 1e9)
	case "quartersofyear":
		return d.Months / 3 % 4
	case "monthsofquarter":
		return d.Months % 3
	case "monthsofyear":
		return d.Months % 12
	case "daysofweek":
		return d.Days % 7
	case "minutesofhour":
		return d.Seconds / 60 % 60
	case "secondsofminute":
		return d.Seconds % 60
	case "millisecondsofsecond":
		return d.Nanos / 1e6
	case "microsecondsofsecond":
		return d.Nanos / 1e3
	case "nanosecondsofsecond":
		return d.Nanos
	}
	return nil
}
