package value

import (
	"math/big"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
)

// DurationSum adds up amounts of time exactly. The zero value is no time.
type DurationSum struct {
	months, days, nanos big.Rat
}

// durationUnit gives a unit in months, days or nanoseconds.
func durationUnit(unit string) (months, days, nanos int64) {
	switch unit {
	case "years":
		months = 12
	case "quarters":
		months = 3
	case "months":
		months = 1
	case "weeks":
		days = 7
	case "days":
		days = 1
	case "hours":
		nanos = 3600 * NanosPerSecond
	case "minutes":
		nanos = 60 * NanosPerSecond
	case "seconds":
		nanos = NanosPerSecond
	case "milliseconds":
		nanos = 1e6
	case "microseconds":
		nanos = 1e3
	case "nanoseconds":
		nanos = 1
	}
	return months, days, nanos
}

// Add adds an amount of a unit from "years" to "nanoseconds", and reports whether there is such a unit.
func (s *DurationSum) Add(amount *big.Rat, unit string) bool {
	months, days, nanos := durationUnit(unit)
	total := &s.nanos
	if months != 0 {
		total = &s.months
	} else if days != 0 {
		total = &s.days
	}
	total.Add(total, new(big.Rat).Mul(amount, big.NewRat(months+days+nanos, 1)))
	return months+days+nanos != 0
}

// Duration returns the sum. A fraction of a month becomes days, and a fraction of a day seconds.
func (s *DurationSum) Duration() (Duration, error) {
	carry := func(from, into *big.Rat, rate *big.Rat) (whole *big.Int, sum *big.Rat) {
		whole = new(big.Int).Quo(from.Num(), from.Denom())
		sum = new(big.Rat).Sub(from, new(big.Rat).SetInt(whole))
		return whole, sum.Add(sum.Mul(sum, rate), into)
	}
	months, rest := carry(&s.months, &s.days, big.NewRat(SecondsPerMonth, SecondsPerDay))
	days, rest := carry(rest, &s.nanos, big.NewRat(NanosPerDay, 1))
	seconds := new(big.Int).Quo(rest.Num(), rest.Denom())
	seconds, nanos := seconds.DivMod(seconds, big.NewInt(NanosPerSecond), new(big.Int))
	if !months.IsInt64() || !days.IsInt64() || !seconds.IsInt64() {
		return Duration{}, diag.Arithmetic.New("a duration overflows its 64-bit months, days or seconds")
	}
	return Duration{months.Int64(), days.Int64(), seconds.Int64(), nanos.Int64()}, nil
}

// ParseDuration reads an ISO 8601 duration, such as "P1Y2M3DT4H5M6.5S" or "P0001-02-03T04:05:06".
func ParseDuration(text string) (Duration, error) {
	const longest = 256
	var sum DurationSum
	s, sign := isoScanner{rest: text}, big.NewRat(1, 1)
	if s.take("-") {
		sign.Neg(sign)
	} else {
		s.take("+")
	}
	add := func(amount *big.Rat, unit string) { sum.Add(amount.Mul(amount, sign), unit) }
	s.failed = !s.take("Pp") || s.rest == "" || len(text) > longest
	if digits := s.digitsAhead(); digits == 4 && strings.HasPrefix(s.rest[4:], "-") || digits == 8 && (len(s.rest) == 8 || s.rest[8] == 'T') {
		s.durationAsDate(add)
	} else if s.amounts(add, "YMWD", "years", "months", "weeks", "days"); s.take("Tt") {
		s.failed = s.failed || s.rest == ""
		s.amounts(add, "HMS", "hours", "minutes", "seconds")
	}
	if err := s.check(text, "duration", "P14DT16H12M"); err != nil {
		return Duration{}, err
	}
	return sum.Duration()
}

func (s *isoScanner) durationAsDate(add func(*big.Rat, string)) {
	add(big.NewRat(int64(s.number(4, 0, 9999)), 1), "years")
	s.take("-")
	add(big.NewRat(int64(s.number(2, 0, 12)), 1), "months")
	s.take("-")
	add(big.NewRat(int64(s.number(2, 0, 31)), 1), "days")
	if s.take("T") {
		add(big.NewRat(int64(s.clock()), 1), "nanoseconds")
	}
}

// amounts reads numbers that are each followed by one of letters, in their order.
func (s *isoScanner) amounts(add func(*big.Rat, string), letters string, units ...string) {
	for i, unit := range units {
		end := len(s.rest) - len(strings.TrimLeft(s.rest, "+-0123456789.,"))
		if s.failed || end == 0 || end == len(s.rest) || s.rest[end]&^0x20 != letters[i] {
			continue
		}
		amount, ok := new(big.Rat).SetString(strings.Replace(s.rest[:end], ",", ".", 1))
		if s.rest, s.failed = s.rest[end+1:], !ok; ok {
			add(amount, unit)
		}
	}
}
