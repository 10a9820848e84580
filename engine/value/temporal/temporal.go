// Package temporal is openCypher's calendar: building, reading, truncating and calculating with
// dates, times and durations.
package temporal

import (
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// parts is any of the five kinds of instant, taken apart. What it lacks is zero.
type parts struct {
	date              value.Date
	clock             value.LocalTime
	hasDate, hasClock bool
	// zone is nil if there is none. offset is the one in force, which a zone's name may leave open.
	zone   *time.Location
	offset int
}

func hasDate(kind value.Kind) bool {
	return kind == value.DateKind || kind == value.LocalDateTimeKind || kind == value.DateTimeKind
}

func hasClock(kind value.Kind) bool { return kind.IsInstant() && kind != value.DateKind }

func hasZone(kind value.Kind) bool { return kind == value.TimeKind || kind == value.DateTimeKind }

func split(v value.Value) parts {
	kind := value.KindOf(v)
	p := parts{hasDate: hasDate(kind), hasClock: hasClock(kind)}
	switch v := v.(type) {
	case value.Date:
		p.date = v
	case value.LocalTime:
		p.clock = v
	case value.Time:
		p.clock, p.offset, p.zone = v.Local, int(v.OffsetSeconds), value.FixedZone(int(v.OffsetSeconds))
	case value.LocalDateTime:
		p.date, p.clock = v.Split()
	case value.DateTime:
		p.date, p.clock = v.Wall().Split()
		p.offset, p.zone = v.Offset(), v.Location()
	}
	return p
}

// instant places p in its zone, or in UTC. A time that the zone shows twice keeps its offset.
func (p parts) instant() value.DateTime {
	wall := p.date.At(p.clock)
	if p.zone == nil {
		return value.DateTime(wall)
	}
	if same := (value.DateTime{Time: wall.Add(-time.Duration(p.offset) * time.Second).In(p.zone)}); same.Offset() == p.offset {
		return same
	}
	return wall.In(p.zone)
}

// The first and last days of the years -value.MaxYear to value.MaxYear.
const (
	firstDay value.Date = -365_243_219_162
	lastDay  value.Date = 365_241_780_471
)

func outOfRange() error {
	return diag.Arithmetic.New("a date falls outside the years %d to %d", -value.MaxYear, value.MaxYear)
}

func (p parts) as(kind value.Kind) (value.Value, error) {
	if p.date < firstDay || p.date > lastDay {
		return nil, outOfRange()
	}
	switch kind {
	case value.DateKind:
		return p.date, nil
	case value.LocalTimeKind:
		return p.clock, nil
	case value.TimeKind:
		return value.Time{Local: p.clock, OffsetSeconds: int32(p.offset)}, nil
	case value.LocalDateTimeKind:
		return p.date.At(p.clock), nil
	default:
		return p.instant(), nil
	}
}

// OfInstant returns the value of a kind that the clocks of t's location show at t.
func OfInstant(kind value.Kind, t time.Time) (value.Value, error) {
	return split(value.DateTime{Time: t}).as(kind)
}

// OfEpoch returns the instant that lies seconds and nanoseconds after 1970 began, in UTC.
func OfEpoch(seconds, nanos int64) (value.DateTime, error) {
	if seconds < int64(firstDay)*value.SecondsPerDay || seconds >= int64(lastDay+1)*value.SecondsPerDay {
		return value.DateTime{}, outOfRange()
	}
	return value.DateTime{Time: time.Unix(seconds, nanos).UTC()}, nil
}

// Parse reads ISO 8601 text as a value of a kind. Text without an offset is in UTC.
func Parse(kind value.Kind, text string) (value.Value, error) {
	switch kind {
	case value.DateKind:
		return value.ParseDate(text)
	case value.LocalTimeKind:
		return value.ParseLocalTime(text)
	case value.TimeKind:
		return value.ParseTime(text)
	case value.LocalDateTimeKind:
		return value.ParseLocalDateTime(text)
	case value.DateTimeKind:
		return value.ParseDateTime(text, "")
	default:
		return value.ParseDuration(text)
	}
}
