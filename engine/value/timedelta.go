package value

import (
	"math/big"
	"strings"
	"unicode"
)

// ParseTimedelta reads a length of time as pandas does: ISO 8601, or text such as "2 days",
// "1h 30min" or "-1 days +23:00:00". Its days are 24 hours long, as those of a duration column are.
func ParseTimedelta(text string) (Duration, error) {
	const longest = 256
	var sum DurationSum
	s := isoScanner{rest: strings.TrimSpace(text), failed: len(text) > longest}
	if strings.HasPrefix(strings.TrimLeft(s.rest, "+-"), "P") {
		return ParseDuration(text)
	}
	// A minus holds for the terms after it too, until a plus.
	sign := int64(1)
	for first := true; !s.failed && (first || s.rest != ""); first = false {
		if s.take("-") {
			sign = -1
		} else if s.take("+") {
			sign = 1
		}
		nanos := s.timedeltaTerm()
		sum.Add(nanos.Mul(nanos, big.NewRat(sign, 1)), "nanoseconds")
		s.rest = strings.TrimLeft(s.rest, " ,")
	}
	if err := s.check(text, "duration", "2 days 03:30:00"); err != nil {
		return Duration{}, err
	}
	return sum.Duration()
}

// timedeltaTerm reads a clock, or an amount and its unit, as nanoseconds.
func (s *isoScanner) timedeltaTerm() *big.Rat {
	if strings.HasPrefix(s.rest[s.digitsAhead():], ":") {
		return big.NewRat(int64(s.clock()), 1)
	}
	afterAmount := strings.TrimLeft(s.rest, "0123456789.")
	amount, ok := new(big.Rat).SetString(s.rest[:len(s.rest)-len(afterAmount)])
	unit := strings.TrimLeft(afterAmount, " ")
	s.rest = strings.TrimLeftFunc(unit, unicode.IsLetter)
	nanos := timedeltaUnit(unit[:len(unit)-len(s.rest)])
	if s.failed = !ok || nanos == 0; s.failed {
		return new(big.Rat)
	}
	return amount.Mul(amount, big.NewRat(nanos, 1))
}

func timedeltaUnit(unit string) (nanos int64) {
	switch unit {
	case "W", "w", "week", "weeks":
		return 7 * NanosPerDay
	case "D", "d", "day", "days":
		return NanosPerDay
	case "h", "hr", "hour", "hours":
		return 3600 * NanosPerSecond
	case "m", "min", "minute", "minutes":
		return 60 * NanosPerSecond
	case "s", "sec", "second", "seconds":
		return NanosPerSecond
	case "ms", "millisecond", "milliseconds":
		return 1e6
	case "us", "µs", "microsecond", "microseconds":
		return 1e3
	case "ns", "nanosecond", "nanoseconds":
		return 1
	}
	return 0
}
