package value

import (
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // Named zones must work on hosts that have no zone database.

	"github.com/graphistry/libgfql/engine/diag"
)

// MaxOffsetSeconds bounds an offset from UTC, as ISO 8601 does.
const MaxOffsetSeconds = 18 * 3600

const longestZoneName = 255

var namedZones sync.Map // string to *time.Location

// ParseZone reads a zone name such as "Europe/Stockholm", or an offset such as "Z" or "+05:30".
// The empty text is UTC.
func ParseZone(text string) (*time.Location, error) {
	if text == "" || strings.EqualFold(text, "UTC") {
		return time.UTC, nil
	}
	s := isoScanner{rest: text}
	if offset, found := s.offset(); found && s.finished() {
		return FixedZone(offset), nil
	}
	if zone, cached := namedZones.Load(text); cached {
		return zone.(*time.Location), nil
	}
	// The database is a directory, so only canonical spellings may reach it and the cache.
	if len(text) <= longestZoneName && text != "Local" && text != "localtime" && !strings.Contains(text, ".") && !strings.Contains(text, "//") {
		if zone, err := time.LoadLocation(strings.Clone(text)); err == nil {
			namedZones.Store(zone.String(), zone)
			return zone, nil
		}
	}
	return nil, diag.InvalidValue.New("%s is not a time zone", Quote(text)).
		Suggest("Use a name such as 'Europe/Paris' or an offset such as '+05:30'")
}

// FixedZone returns the nameless zone at an offset from UTC.
func FixedZone(offsetSeconds int) *time.Location {
	if offsetSeconds == 0 {
		return time.UTC
	}
	return time.FixedZone("", offsetSeconds)
}

// ZoneName returns the name of a zone from the database, and "" for UTC and fixed offsets.
func ZoneName(zone *time.Location) string {
	if zone == time.UTC {
		return ""
	}
	return zone.String()
}

// In returns the instant at which clocks in zone show t. A time that they show twice is the earlier,
// and one that they skip moves on by the length of the gap.
func (t LocalDateTime) In(zone *time.Location) DateTime {
	offsetAt := func(unix int64) int64 {
		_, offset := time.Unix(unix, 0).In(zone).Zone()
		return int64(offset)
	}
	wall := t.Unix()
	offset := offsetAt(wall - SecondsPerDay)
	if later := offsetAt(wall + SecondsPerDay); offsetAt(wall-offset) != offset && offsetAt(wall-later) == later {
		offset = later
	}
	return DateTime{time.Unix(wall-offset, int64(t.Nanosecond())).In(zone)}
}

// Offset returns the seconds by which t's clock is ahead of UTC.
func (t DateTime) Offset() int {
	_, offset := t.Zone()
	return offset
}

// Wall returns what a clock in t's zone shows.
func (t DateTime) Wall() LocalDateTime {
	return LocalDateTime{time.Unix(t.Unix()+int64(t.Offset()), int64(t.Nanosecond())).UTC()}
}
