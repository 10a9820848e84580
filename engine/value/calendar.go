package value

import "time"

// Lengths of time, and the range of years, which is openCypher's.
const (
	SecondsPerDay  = 24 * 3600
	NanosPerSecond = 1_000_000_000
	NanosPerDay    = SecondsPerDay * NanosPerSecond
	MaxYear        = 999_999_999
)

// FloorDivide returns the quotient rounded down and the remainder, for a positive divisor.
func FloorDivide(n, divisor int64) (quotient, remainder int64) {
	quotient, remainder = n/divisor, n%divisor
	if remainder < 0 {
		return quotient - 1, remainder + divisor
	}
	return quotient, remainder
}

// DateOf returns a calendar day. A month or day out of range carries over.
func DateOf(year, month, day int) Date {
	return Date(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix() / SecondsPerDay)
}

// DaysInMonth returns the length of a month.
func DaysInMonth(year, month int) int { return int(DateOf(year, month+1, 1) - DateOf(year, month, 1)) }

// WeekDate returns a day of an ISO week, Monday being 1. A week out of range carries over.
func WeekDate(year, week, weekday int) Date {
	fourth := DateOf(year, 1, 4)
	return fourth + Date(7*(week-1)+weekday-fourth.Weekday())
}

// WeeksInYear returns 52 or 53.
func WeeksInYear(year int) int { return int(WeekDate(year+1, 1, 1)-WeekDate(year, 1, 1)) / 7 }

// Weekday returns 1 for Monday to 7 for Sunday.
func (d Date) Weekday() int {
	_, sinceMonday := FloorDivide(int64(d)+3, 7)
	return int(sinceMonday) + 1
}

// Civil returns the year, month and day.
func (d Date) Civil() (year, month, day int) {
	year, named, day := d.At(0).Date()
	return year, int(named), day
}

// At returns a time of that day.
func (d Date) At(clock LocalTime) LocalDateTime {
	return LocalDateTime{time.Unix(int64(d)*SecondsPerDay, int64(clock)).UTC()}
}

// Split returns the day and the time of day.
func (t LocalDateTime) Split() (Date, LocalTime) {
	days, seconds := FloorDivide(t.Unix(), SecondsPerDay)
	return Date(days), LocalTime(seconds*NanosPerSecond + int64(t.Nanosecond()))
}

// ClockOf returns a time of day.
func ClockOf(hour, minute, second, nanos int) LocalTime {
	return LocalTime(int64(hour*3600+minute*60+second)*NanosPerSecond + int64(nanos))
}

// Clock returns the parts of a time of day.
func (t LocalTime) Clock() (hour, minute, second, nanos int) {
	seconds := int(t / NanosPerSecond)
	return seconds / 3600, seconds / 60 % 60, seconds % 60, int(t % NanosPerSecond)
}

// UTCNanos returns the nanoseconds from midnight UTC, which may lie outside one day.
func (t Time) UTCNanos() int64 { return int64(t.Local) - int64(t.OffsetSeconds)*NanosPerSecond }
