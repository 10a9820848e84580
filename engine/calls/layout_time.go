package calls

import (
	"math"
	"slices"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

const secondsInDay = 86400

// ringUnit is a round step between the rings of a time axis.
type ringUnit struct {
	name    string
	seconds int64
	// months, if set, is the step on the calendar, where the axis is drawn.
	months int
	format string
}

func ringUnits() []ringUnit {
	return []ringUnit{
		{"s", 1, 0, "2006-01-02T15:04:05"}, {"m", 60, 0, "2006-01-02T15:04"}, {"h", 3600, 0, "2006-01-02T15"},
		{"D", secondsInDay, 0, time.DateOnly}, {"W", 7 * secondsInDay, 0, time.DateOnly}, {"M", 31 * secondsInDay, 1, "2006-01"},
		{"Y", 365 * secondsInDay, 12, "2006"}, {"C", 36500 * secondsInDay, 1200, "2006"},
	}
}

func timeRingCall() *spec {
	instant := kind{name: "an ISO 8601 time", is: func(v value.Value) bool { return is[string](v) || isInstant(v) }, allows: isInstant}
	return &spec{
		name: "time_ring_layout", doc: "Sets each node's distance from the centre by a time.", adds: ringColumns,
		params: append([]param{
			{name: "time_col", kind: nodeColumn, required: true, doc: "The timestamps or dates."},
			{name: "time_start", kind: instant, doc: "The time of the first ring, before rounding; by default, the earliest."},
			{name: "time_end", kind: instant, doc: "The time that the rings must reach; by default, the latest."},
			{name: "time_unit", kind: oneOf("s", "m", "h", "D", "W", "M", "Y", "C"), doc: "The step between rings."},
			ringCountParam(),
		}, ringParams("format_label", 2000)...),
		run: runTimeRing,
	}
}

func isInstant(v value.Value) bool {
	_, ok := instantOf(v)
	return ok
}

// instantOf reads a date, a timestamp or their text. One without a zone is in UTC.
func instantOf(v value.Value) (time.Time, bool) {
	switch v := v.(type) {
	case value.Date:
		return time.Unix(int64(v)*secondsInDay, 0), true
	case value.LocalDateTime:
		return v.Time, true
	case value.DateTime:
		return v.Time, true
	case string:
		parsed, err := value.ParseDateTime(v, "")
		return parsed.Time, err == nil
	}
	return time.Time{}, false
}

// secondsSince measures from an origin in Unix seconds; a near one keeps the nanoseconds.
func secondsSince(origin int64) func(value.Value) (float64, bool) {
	return func(v value.Value) (float64, bool) {
		at, ok := instantOf(v)
		return float64(at.Unix()-origin) + float64(at.Nanosecond())/1e9, ok
	}
}

func holdsInstants(column *frame.Column) bool {
	kind := expr.KindOfField(column.Field)
	return kind == value.DateKind || kind == value.DateTimeKind || kind == value.LocalDateTimeKind
}

func runTimeRing(c *invocation) *graph.Graph {
	column := c.nodeCells(c.text("time_col"))
	if !holdsInstants(column) && expr.KindOfField(column.Field) != value.NullKind {
		diag.Abort(diag.TypeMismatch.At(c.posOf("time_col"), "%s needs timestamps or dates in the column %s, which has the type %s",
			c.owner, value.Quote(column.Field.Name), column.Field.Type))
	}
	start, end := extent(c.run, measures(c.run, column, secondsSince(0)))
	if given, ok := secondsSince(0)(c.value("time_start")); ok {
		start = given
	}
	if given, ok := secondsSince(0)(c.value("time_end")); ok {
		end = given
	}
	if end < start && c.has("time_start") && c.has("time_end") {
		diag.Abort(c.invalid("time_end", "is before time_start"))
	}
	unit, count := c.timeSteps(max(0, end-start))
	origin := int64(math.Floor(start/float64(unit.seconds)+0.5)) * unit.seconds
	span, radiusAt := float64(unit.seconds)*float64(count), c.radiusAt()

	radii := measures(c.run, column, secondsSince(origin))
	for row, seconds := range kernel.Along(c.run, radii) {
		radii[row] = radiusAt(seconds / span)
	}
	axis := make(value.List, count+1)
	for i := range axis {
		at := time.Unix(origin+unit.seconds*int64(i), 0).UTC()
		if unit.months > 0 {
			at = monthsAfter(time.Unix(origin, 0).UTC(), unit.months*i)
		}
		axis[i] = axisRing(at.Format(unit.format), radiusAt(float64(at.Unix()-origin)/span))
	}
	return c.placeOnRings(radii, axis)
}

// monthsAfter keeps to the last day of a month that is too short.
func monthsAfter(day time.Time, months int) time.Time {
	later := day.AddDate(0, months, 0)
	if later.Day() != day.Day() {
		return later.AddDate(0, 0, -later.Day())
	}
	return later
}

// timeSteps chooses the unit between rings, and how many of them cover some seconds.
func (c *invocation) timeSteps(seconds float64) (unit ringUnit, count int) {
	units := ringUnits()
	chosen := slices.IndexFunc(units, func(unit ringUnit) bool { return unit.name == c.text("time_unit") })
	switch {
	case c.has("num_rings"):
		count = c.integer("num_rings")
	case chosen >= 0:
		// Counting by the short month leaves room for any run of months.
		length := units[chosen].seconds - int64(units[chosen].months%2)*secondsInDay
		count = c.checkRingCount(math.Floor(seconds/float64(length)) + 1)
	case c.nodes().Len() > 1000:
		count = 10
	default:
		count = 5
	}
	if chosen < 0 {
		chosen = slices.IndexFunc(units, func(unit ringUnit) bool {
			return math.Floor(seconds/float64(count)) <= float64(unit.seconds) || unit.name == "C"
		})
	}
	return units[chosen], count
}
