package value

import (
	"strings"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
)

// ParseDate reads an ISO 8601 calendar, week or ordinal date, with or without hyphens.
func ParseDate(text string) (Date, error) {
	s := isoScanner{rest: text}
	date := s.date()
	return date, s.check(text, "date", "2015-07-21")
}

// ParseLocalTime reads an ISO 8601 time of day that has no offset.
func ParseLocalTime(text string) (LocalTime, error) {
	s := isoScanner{rest: text}
	clock := s.clock()
	return clock, s.check(text, "time of day", "21:40:32.142")
}

// ParseTime reads an ISO 8601 time of day; without an offset it is in UTC.
func ParseTime(text string) (Time, error) {
	s := isoScanner{rest: text}
	clock := s.clock()
	offset, _ := s.offset()
	return Time{clock, int32(offset)}, s.check(text, "time", "21:40:32+01:00")
}

// ParseLocalDateTime reads an ISO 8601 date and optional time of day that has no zone.
func ParseLocalDateTime(text string) (LocalDateTime, error) {
	s := isoScanner{rest: text}
	wall := s.wall()
	return wall, s.check(text, "local date and time", "2015-07-21T21:40:32")
}

// ParseDateTime reads an ISO 8601 date, optional time of day, optional offset and optional [zone].
// Text with neither of the last two is read in zone, which is as for ParseZone; other text is
// converted to zone unless that is empty.
func ParseDateTime(text, zone string) (DateTime, error) {
	location, err := ParseZone(zone)
	if err != nil {
		return DateTime{}, err
	}
	s := isoScanner{rest: text}
	instant, _ := s.instant(location)
	if zone != "" && !s.failed {
		instant.Time = instant.In(location)
	}
	return instant, s.check(text, "date and time", "2015-07-21T21:40:32+01:00")
}

// ParseTemporal reads ISO 8601 text as what it spells: a Date, LocalDateTime, DateTime, LocalTime or Time.
func ParseTemporal(text string) (Value, error) {
	if len(text) > 2 && text[2] == ':' {
		if clock, err := ParseLocalTime(text); err == nil {
			return clock, nil
		}
		return ParseTime(text)
	}
	if date, err := ParseDate(text); err == nil {
		return date, nil
	}
	s := isoScanner{rest: text}
	instant, zoned := s.instant(time.UTC)
	if err := s.check(text, "date or time", "2015-07-21T21:40:32"); err != nil || zoned {
		return instant, err
	}
	return LocalDateTime(instant), nil
}

// isoScanner reads the parts of ISO 8601 text. After a failure its results mean nothing.
type isoScanner struct {
	rest   string
	failed bool
}

func (s *isoScanner) finished() bool { return !s.failed && s.rest == "" }

func (s *isoScanner) check(text, what, example string) error {
	if s.finished() {
		return nil
	}
	return diag.InvalidValue.New("%s is not a valid %s", Quote(text), what).Suggest("Write it like '%s'", example)
}

func (s *isoScanner) take(anyOf string) bool {
	if s.rest == "" || strings.IndexByte(anyOf, s.rest[0]) < 0 {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *isoScanner) digitsAhead() int {
	n := 0
	for n < len(s.rest) && '0' <= s.rest[n] && s.rest[n] <= '9' {
		n++
	}
	return n
}

func (s *isoScanner) number(digits, least, most int) int {
	if digits == 0 || digits > 9 || s.digitsAhead() < digits {
		s.failed = true
		return least
	}
	n := 0
	for _, digit := range s.rest[:digits] {
		n = n*10 + int(digit-'0')
	}
	s.rest = s.rest[digits:]
	s.failed = s.failed || n < least || n > most
	return n
}

// more reports whether a further part follows, and takes the separator before it if there is one.
func (s *isoScanner) more(separator string) bool { return s.take(separator) || s.digitsAhead() > 0 }

func (s *isoScanner) date() Date {
	var year int
	switch {
	case s.take("-"):
		year = -s.number(s.digitsAhead(), 0, MaxYear)
	case s.take("+"):
		year = s.number(s.digitsAhead(), 0, MaxYear)
	default:
		year = s.number(4, 0, MaxYear)
	}
	hyphen := s.take("-")
	switch digits := s.digitsAhead(); {
	case s.take("W"):
		week, weekday := s.number(2, 1, WeeksInYear(year)), 1
		if s.more("-") {
			weekday = s.number(1, 1, 7)
		}
		return WeekDate(year, week, weekday)
	case digits == 3:
		return DateOf(year, 1, s.number(3, 1, int(DateOf(year+1, 1, 1)-DateOf(year, 1, 1))))
	case digits == 0 && !hyphen:
		return DateOf(year, 1, 1)
	}
	month, day := s.number(s.partWidth(hyphen), 1, 12), 1
	if s.more("-") {
		day = s.number(s.partWidth(hyphen), 1, DaysInMonth(year, month))
	}
	return DateOf(year, month, day)
}

// partWidth lets a month or day between hyphens have one digit.
func (s *isoScanner) partWidth(separated bool) int {
	if separated && s.digitsAhead() == 1 {
		return 1
	}
	return 2
}

func (s *isoScanner) clock() LocalTime {
	var minute, second, nanos int
	hour := s.number(2, 0, 23)
	if s.more(":") {
		if minute = s.number(2, 0, 59); s.more(":") {
			if second = s.number(2, 0, 59); s.take(".,") {
				digits := s.digitsAhead()
				for nanos = s.number(digits, 0, NanosPerSecond); digits < 9; digits++ {
					nanos *= 10
				}
			}
		}
	}
	return ClockOf(hour, minute, second, nanos)
}

func (s *isoScanner) offset() (seconds int, found bool) {
	sign := 1
	switch {
	case s.take("Zz"):
		return 0, true
	case s.take("-"):
		sign = -1
	case !s.take("+"):
		return 0, false
	}
	seconds = 3600 * s.number(2, 0, 18)
	for unit := 60; unit > 0 && s.more(":"); unit /= 60 {
		seconds += unit * s.number(2, 0, 59)
	}
	s.failed = s.failed || seconds > MaxOffsetSeconds
	return sign * seconds, true
}

func (s *isoScanner) wall() LocalDateTime {
	date := s.date()
	if s.take("Tt ") {
		return date.At(s.clock())
	}
	return date.At(0)
}

func (s *isoScanner) instant(otherwise *time.Location) (instant DateTime, zoned bool) {
	wall := s.wall()
	offset, hasOffset := s.offset()
	if hasOffset {
		otherwise = FixedZone(offset)
	}
	if !s.take("[") {
		return wall.In(otherwise), hasOffset
	}
	name, closed := strings.CutSuffix(s.rest, "]")
	zone, err := ParseZone(name)
	if s.rest = ""; err != nil || !closed {
		s.failed = true
		return instant, true
	}
	if !hasOffset {
		return wall.In(zone), true
	}
	instant.Time = wall.In(otherwise).In(zone)
	s.failed = s.failed || instant.Offset() != offset
	return instant, true
}
