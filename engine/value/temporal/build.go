package temporal

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// fields reads the map that describes an instant. It keeps the first error, and notes what it has
// read so that any other key can be refused.
type fields struct {
	value.Map
	read []string
	err  error
}

func (f *fields) fail(format string, args ...any) {
	if f.err == nil {
		f.err = diag.FunctionArgument.New(format, args...)
	}
}

func (f *fields) get(name string) value.Value {
	f.read = append(f.read, name)
	for i, key := range f.Keys {
		if strings.EqualFold(key, name) {
			return f.Values[i]
		}
	}
	return nil
}

func (f *fields) has(names ...string) bool {
	return slices.ContainsFunc(f.Keys, func(key string) bool { return containsFold(names, key) })
}

func containsFold(names []string, key string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(key, name) })
}

func (f *fields) number(name string, absent, least, most int) int {
	given := f.get(name)
	if given == nil {
		if absent > most {
			f.fail("%s would be %d, which is past its last value of %d", name, absent, most)
		}
		return absent
	}
	if n, ok := given.(int64); ok && int64(least) <= n && n <= int64(most) {
		return int(n)
	}
	f.fail("%s must be an integer from %d to %d, not %s", name, least, most, value.Describe(given))
	return least
}

// inOrder refuses a part that is given without the larger part before it.
func (f *fields) inOrder(names ...string) {
	for i := 1; i < len(names); i++ {
		if f.has(names[i]) && !f.has(names[i-1]) {
			f.fail("%s cannot be given without %s", names[i], names[i-1])
		}
	}
}

// source returns the instant under the first of some keys that is there.
func (f *fields) source(what string, suits func(value.Kind) bool, names ...string) (p parts) {
	for _, name := range names {
		if given := f.get(name); given != nil {
			if !suits(value.KindOf(given)) {
				f.fail("%s has no %s", value.Describe(given), what)
			}
			return split(given)
		}
	}
	return p
}

func (f *fields) zone() *time.Location {
	given := f.get("timezone")
	name, ok := given.(string)
	if !ok {
		if given != nil {
			f.fail("timezone must be text, not %s", value.Describe(given))
		}
		return nil
	}
	zone, err := value.ParseZone(name)
	if f.err == nil {
		f.err = err
	}
	return zone
}

func (f *fields) finish(what value.Kind) error {
	for _, key := range f.Keys {
		if f.err == nil && !containsFold(f.read, key) {
			return diag.FunctionArgument.New("%s does not fit the other parts of %s", value.Quote(key), what).SuggestNearest(key, f.read)
		}
	}
	return f.err
}

func firstOfQuarter(year, quarter int) value.Date { return value.DateOf(year, 3*quarter-2, 1) }

// date returns base with the parts that the fields give.
func (f *fields) date(base parts) value.Date {
	year, month, day := base.date.Civil()
	week, weekday, quarter := 1, 1, (month+2)/3
	dayOfQuarter := int(base.date-firstOfQuarter(year, quarter)) + 1
	byWeek := f.has("week", "dayOfWeek")
	switch {
	case base.hasDate && byWeek:
		year, week = base.date.At(0).ISOWeek()
		weekday = base.date.Weekday()
	case !base.hasDate && !f.has("year"):
		f.fail("a date needs a year")
	case !base.hasDate:
		f.inOrder("month", "day")
		f.inOrder("week", "dayOfWeek")
		f.inOrder("quarter", "dayOfQuarter")
	}
	year = f.number("year", year, -value.MaxYear, value.MaxYear)
	switch {
	case byWeek:
		return value.WeekDate(year, f.number("week", week, 1, value.WeeksInYear(year)), f.number("dayOfWeek", weekday, 1, 7))
	case f.has("ordinalDay"):
		return value.DateOf(year, 1, f.number("ordinalDay", 1, 1, int(value.DateOf(year+1, 1, 1)-value.DateOf(year, 1, 1))))
	case f.has("quarter", "dayOfQuarter"):
		quarter = f.number("quarter", quarter, 1, 4)
		first := firstOfQuarter(year, quarter)
		length := int(firstOfQuarter(year, quarter+1) - first)
		return first + value.Date(f.number("dayOfQuarter", min(dayOfQuarter, length), 1, length)-1)
	}
	month = f.number("month", month, 1, 12)
	length := value.DaysInMonth(year, month)
	return value.DateOf(year, month, f.number("day", min(day, length), 1, length))
}

// clock returns base with the parts that the fields give. kept is the fraction of a second that
// smaller parts add to, instead of replacing it.
func (f *fields) clock(base parts, kept int) value.LocalTime {
	hour, minute, second, nanos := base.clock.Clock()
	if !base.hasClock {
		f.inOrder("hour", "minute", "second")
	}
	if f.has("millisecond", "microsecond", "nanosecond") {
		nanos = kept
		// Each part may fill what the larger ones leave: up to a second if it is alone.
		room := value.NanosPerSecond
		for i, name := range []string{"millisecond", "microsecond", "nanosecond"} {
			unit := int(math.Pow10(6 - 3*i))
			if nanos += unit * f.number(name, 0, 0, room/unit-1); f.has(name) {
				room = unit
			}
		}
		if nanos >= value.NanosPerSecond {
			f.fail("the parts of a second add up to more than one")
		}
	}
	return value.ClockOf(f.number("hour", hour, 0, 23), f.number("minute", minute, 0, 59), f.number("second", second, 0, 59), nanos)
}

// Convert returns the parts of an instant that a kind has, as date(x) and its kin do.
func Convert(kind value.Kind, from value.Value) (value.Value, error) {
	p := split(from)
	if hasDate(kind) && !p.hasDate || !hasDate(kind) && !p.hasClock {
		return nil, diag.FunctionArgument.New("%s cannot be made of %s", kind, value.Describe(from))
	}
	return p.as(kind)
}

// Build makes an instant from named parts, as date({year: 2015}) and its kin do. A null part makes
// it null. now gives the time when only a zone is named, and a named zone's offset for a Time.
func Build(kind value.Kind, parts value.Map, now time.Time) (value.Value, error) {
	if slices.ContainsFunc(parts.Values, func(part value.Value) bool { return part == nil }) {
		return nil, nil
	}
	f := &fields{Map: parts}
	if len(parts.Keys) == 1 && f.has("timezone") {
		if zone := f.zone(); f.err == nil {
			return OfInstant(kind, now.In(zone))
		}
		return nil, f.err
	}
	built := f.build(kind, now)
	if err := f.finish(kind); err != nil {
		return nil, err
	}
	return built.as(kind)
}

func (f *fields) build(kind value.Kind, now time.Time) (p parts) {
	var day parts
	if kind == value.DateTimeKind && f.has("epochSeconds", "epochMillis") {
		day = f.epoch()
		p = day
	} else {
		if hasDate(kind) {
			day = f.source("date", hasDate, "date", "datetime")
		}
		if hasClock(kind) {
			p = f.source("time of day", hasClock, "time", "datetime")
		}
	}
	if hasDate(kind) {
		p.date = f.date(day)
	} else if !p.hasClock && !f.has("hour") {
		f.fail("a time needs an hour")
	}
	if hasClock(kind) {
		p.clock = f.clock(p, 0)
	}
	if !hasZone(kind) {
		return p
	}
	zone := f.zone()
	switch {
	case zone == nil:
	case p.zone == nil:
		p.place(zone, kind, now)
	case kind == value.DateTimeKind:
		p = split(value.DateTime{Time: p.instant().In(zone)})
	default:
		from := p.offset
		p.place(zone, kind, now)
		p.clock = wrapClock(int64(p.clock) + int64(p.offset-from)*value.NanosPerSecond)
	}
	return p
}

// place puts p in a zone, keeping what its clock shows.
func (p *parts) place(zone *time.Location, kind value.Kind, now time.Time) {
	if p.zone = zone; hasDate(kind) {
		p.offset = p.date.At(p.clock).In(zone).Offset()
	} else {
		_, p.offset = now.In(zone).Zone()
	}
}

func wrapClock(nanos int64) value.LocalTime {
	_, wrapped := value.FloorDivide(nanos, value.NanosPerDay)
	return value.LocalTime(wrapped)
}

func (f *fields) epoch() parts {
	first, last := int(firstDay)*value.SecondsPerDay, int(lastDay)*value.SecondsPerDay
	if f.has("epochSeconds") {
		return split(value.DateTime{Time: time.Unix(int64(f.number("epochSeconds", 0, first, last)), 0).UTC()})
	}
	return split(value.DateTime{Time: time.UnixMilli(int64(f.number("epochMillis", 0, math.MinInt, math.MaxInt))).UTC()})
}

// Truncate returns an instant of a kind at the start of the unit that from lies in, with some parts replaced.
func Truncate(kind value.Kind, unit string, from value.Value, replaced value.Map, now time.Time) (value.Value, error) {
	p, f, unit := split(from), &fields{Map: replaced}, strings.ToLower(unit)
	kept := 0
	if first, ok := startOf(unit, p.date); ok && (unit == "day" || hasDate(kind)) {
		p.date, p.clock = first, 0
	} else if length := unitLength(unit); length > 0 && hasClock(kind) && p.hasClock {
		p.clock -= p.clock % value.LocalTime(length)
		kept = int(p.clock % value.NanosPerSecond)
	} else {
		return nil, diag.FunctionArgument.New("%s cannot be truncated to the unit %s as %s", value.KindOf(from), value.Quote(unit), kind).
			Suggest("Units run from millennium, century, decade, year, weekYear, quarter, month, week and day to hour, minute, second, millisecond and microsecond")
	}
	if hasDate(kind) && !p.hasDate || !hasDate(kind) && !p.hasClock {
		f.fail("%s cannot be truncated as %s", value.KindOf(from), kind)
	}
	if hasDate(kind) {
		p.date = f.date(p)
	}
	if p.hasClock = true; hasClock(kind) {
		p.clock = f.clock(p, kept)
	}
	if hasZone(kind) {
		if zone := f.zone(); zone != nil {
			p.place(zone, kind, now)
		}
	}
	if err := f.finish(kind); err != nil {
		return nil, err
	}
	return p.as(kind)
}

func startOf(unit string, date value.Date) (first value.Date, known bool) {
	year, month, _ := date.Civil()
	years := func(span int64) value.Date {
		_, into := value.FloorDivide(int64(year), span)
		return value.DateOf(year-int(into), 1, 1)
	}
	switch unit {
	case "millennium":
		return years(1000), true
	case "century":
		return years(100), true
	case "decade":
		return years(10), true
	case "year":
		return years(1), true
	case "weekyear":
		weekYear, _ := date.At(0).ISOWeek()
		return value.WeekDate(weekYear, 1, 1), true
	case "quarter":
		return firstOfQuarter(year, (month+2)/3), true
	case "month":
		return value.DateOf(year, month, 1), true
	case "week":
		return date - value.Date(date.Weekday()-1), true
	}
	return date, unit == "day"
}

func unitLength(unit string) time.Duration {
	switch unit {
	case "hour":
		return time.Hour
	case "minute":
		return time.Minute
	case "second":
		return time.Second
	case "millisecond":
		return time.Millisecond
	case "microsecond":
		return time.Microsecond
	}
	return 0
}
