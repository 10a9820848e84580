package temporal

import (
	"math/big"
	"strings"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// Component returns a named part of an instant or a duration, as d.year does. The name may be in any case.
func Component(v value.Value, name string) (value.Value, error) {
	var part value.Value
	if d, ok := v.(value.Duration); ok {
		part = durationComponent(d, strings.ToLower(name))
	} else if p, read := split(v), CalendarPart(value.KindOf(v), name); read != nil {
		part = int64(read(p.date, p.clock))
	} else {
		part = p.zoneComponent(strings.ToLower(name))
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

func (p parts) zoneComponent(name string) value.Value {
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

// CalendarPart returns the function for a named part that instants of a kind take from their date
// and time of day, or nil if they have no such part. The name may be in any case.
func CalendarPart(kind value.Kind, name string) func(value.Date, value.LocalTime) int {
	name = strings.ToLower(name)
	if part := datePart(name); part != nil && hasDate(kind) {
		return func(date value.Date, _ value.LocalTime) int { return part(date) }
	}
	unit, within := unitLength(name), time.Second
	switch name {
	case "hour":
		within = 24 * time.Hour
	case "minute", "second":
		within = 60 * unit
	case "nanosecond":
		unit = time.Nanosecond
	}
	if unit == 0 || !hasClock(kind) {
		return nil
	}
	return func(_ value.Date, clock value.LocalTime) int { return int(time.Duration(clock) % within / unit) }
}

func datePart(name string) func(value.Date) int {
	switch name {
	case "year":
		return func(date value.Date) int { return date.At(0).Year() }
	case "quarter":
		return func(date value.Date) int { return (int(date.At(0).Month()) + 2) / 3 }
	case "month":
		return func(date value.Date) int { return int(date.At(0).Month()) }
	case "week":
		return func(date value.Date) int {
			_, week := date.At(0).ISOWeek()
			return week
		}
	case "weekyear":
		return func(date value.Date) int {
			year, _ := date.At(0).ISOWeek()
			return year
		}
	case "day":
		return func(date value.Date) int { return date.At(0).Day() }
	case "ordinalday", "dayofyear":
		return func(date value.Date) int { return date.At(0).YearDay() }
	case "weekday", "dayofweek":
		return value.Date.Weekday
	case "quarterday", "dayofquarter":
		return func(date value.Date) int {
			first, _ := startOf("quarter", date)
			return int(date-first) + 1
		}
	}
	return nil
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
