package temporal

import (
	"math"
	"math/big"
	"strings"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

func finiteRatio(number value.Value) (*big.Rat, error) {
	if nearest, ok := value.AsFloat(number); !ok || math.IsNaN(nearest) || math.IsInf(nearest, 0) {
		return nil, diag.FunctionArgument.New("a duration needs a finite number, not %s", value.Describe(number))
	}
	return value.Ratio(number), nil
}

// BuildDuration adds up named amounts, as duration({days: 1.5}) does. A null amount makes it null.
func BuildDuration(amounts value.Map) (value.Value, error) {
	var sum value.DurationSum
	for i, unit := range amounts.Keys {
		if amounts.Values[i] == nil {
			return nil, nil
		}
		amount, err := finiteRatio(amounts.Values[i])
		if err != nil {
			return nil, err
		}
		if !sum.Add(amount, strings.ToLower(unit)) {
			return nil, diag.FunctionArgument.New("a duration has no unit %s", value.Quote(unit)).SuggestNearest(unit,
				strings.Fields("years quarters months weeks days hours minutes seconds milliseconds microseconds nanoseconds"))
		}
	}
	return sum.Duration()
}

func addScaled(sum *value.DurationSum, d value.Duration, factor *big.Rat) {
	for i, amount := range []int64{d.Months, d.Days, d.Seconds, d.Nanos} {
		scaled := big.NewRat(amount, 1)
		sum.Add(scaled.Mul(scaled, factor), [...]string{"months", "days", "seconds", "nanoseconds"}[i])
	}
}

// Scale returns a duration times one number, divided by another.
func Scale(d value.Duration, times, over value.Value) (value.Duration, error) {
	factor, err := finiteRatio(times)
	if err != nil {
		return d, err
	}
	divisor, err := finiteRatio(over)
	if err != nil {
		return d, err
	}
	if divisor.Sign() == 0 {
		return d, diag.Arithmetic.New("a duration is divided by zero")
	}
	var sum value.DurationSum
	addScaled(&sum, d, factor.Quo(factor, divisor))
	return sum.Duration()
}

// within reports whether no part of d is further than limit from zero.
func within(d value.Duration, limit int64) bool {
	return max(d.Months, d.Days, d.Seconds) <= limit && min(d.Months, d.Days, d.Seconds) >= -limit
}

// small bounds the parts of durations that can be added or negated without overflow.
const small = 1 << 61

func normalised(d value.Duration) value.Duration {
	carried, nanos := value.FloorDivide(d.Nanos, value.NanosPerSecond)
	d.Seconds, d.Nanos = d.Seconds+carried, nanos
	return d
}

// Subtract takes a duration from an instant or a duration.
func Subtract(from value.Value, d value.Duration) (value.Value, error) {
	if within(d, small) {
		return Add(from, normalised(value.Duration{Months: -d.Months, Days: -d.Days, Seconds: -d.Seconds, Nanos: -d.Nanos}))
	}
	negated, err := Scale(d, int64(-1), int64(1))
	if err != nil {
		return nil, err
	}
	return Add(from, negated)
}

// Add adds a duration to an instant or a duration. Months and days move the calendar, and seconds
// the instant; a date takes only whole days from them.
func Add(to value.Value, d value.Duration) (value.Value, error) {
	if other, ok := to.(value.Duration); ok {
		return addDurations(other, d)
	}
	p, kind := split(to), value.KindOf(to)
	if !p.hasDate {
		p.clock = wrapClock(int64(p.clock) + d.Seconds%value.SecondsPerDay*value.NanosPerSecond + d.Nanos)
		return p.as(kind)
	}
	if !within(value.Duration{Months: d.Months, Days: d.Days / 31, Seconds: d.Seconds / value.SecondsPerMonth}, 25*value.MaxYear) {
		return nil, outOfRange()
	}
	p = p.moved(d.Months, d.Days)
	if !p.hasClock {
		p.date += value.Date(towardZero(d) / value.SecondsPerDay)
		return p.as(kind)
	}
	start := p.instant()
	return OfInstant(kind, time.Unix(start.Unix()+d.Seconds, int64(start.Nanosecond())+d.Nanos).In(start.Location()))
}

// towardZero returns the whole seconds of d.
func towardZero(d value.Duration) int64 {
	if d.Seconds < 0 && d.Nanos > 0 {
		return d.Seconds + 1
	}
	return d.Seconds
}

func addDurations(a, b value.Duration) (value.Duration, error) {
	if within(a, small) && within(b, small) {
		return normalised(value.Duration{Months: a.Months + b.Months, Days: a.Days + b.Days, Seconds: a.Seconds + b.Seconds, Nanos: a.Nanos + b.Nanos}), nil
	}
	var sum value.DurationSum
	addScaled(&sum, a, big.NewRat(1, 1))
	addScaled(&sum, b, big.NewRat(1, 1))
	return sum.Duration()
}

// moved returns p some months and days later. A day that the month lacks becomes its last.
func (p parts) moved(months, days int64) parts {
	if months != 0 {
		year, month, day := p.date.Civil()
		month += int(months)
		p.date = value.DateOf(year, month, min(day, value.DaysInMonth(year, month)))
	}
	p.date += value.Date(days)
	return p
}

// span is two instants, each of which has borrowed what it lacks from the other.
type span struct{ from, to parts }

func spanOf(from, to value.Value) span {
	a, b := split(from), split(to)
	borrow := func(p, other parts) parts {
		if !p.hasDate {
			p.date = other.date
		}
		if p.zone == nil && other.zone != nil {
			p.place(other.zone, value.DateTimeKind, time.Time{})
		}
		return p
	}
	s := span{borrow(a, b), borrow(b, a)}
	if a.zone != nil && b.zone != nil {
		s.to = split(value.DateTime{Time: s.to.instant().In(a.zone)})
	}
	if s.from.hasDate = a.hasDate && b.hasDate; !s.from.hasDate {
		s.to.hasDate = false
	}
	return s
}

// lastWholeDay returns the date on which the last whole day from the start ends.
func (s span) lastWholeDay() value.Date {
	switch {
	case !s.from.hasDate:
		return s.from.date
	case s.to.date > s.from.date && s.to.clock < s.from.clock:
		return s.to.date - 1
	case s.to.date < s.from.date && s.to.clock > s.from.clock:
		return s.to.date + 1
	}
	return s.to.date
}

func (s span) days() int64 { return int64(s.lastWholeDay() - s.from.date) }

func (s span) months() int64 {
	position := func(date value.Date) int64 {
		year, month, day := date.Civil()
		return (int64(year)*12+int64(month))*32 + int64(day)
	}
	return (position(s.lastWholeDay()) - position(s.from.date)) / 32
}

func (s span) seconds() value.Duration {
	from, to := s.from.instant(), s.to.instant()
	return normalised(value.Duration{Seconds: to.Unix() - from.Unix(), Nanos: int64(to.Nanosecond() - from.Nanosecond())})
}

// Between returns the whole months, then whole days, then seconds from one instant to another.
func Between(from, to value.Value) value.Duration {
	s := spanOf(from, to)
	months := s.months()
	s.from = s.from.moved(months, 0)
	days := s.days()
	s.from = s.from.moved(0, days)
	d := s.seconds()
	d.Months, d.Days = months, days
	return d
}

// InMonths returns the whole months from one instant to another.
func InMonths(from, to value.Value) value.Duration {
	return value.Duration{Months: spanOf(from, to).months()}
}

// InDays returns the whole days from one instant to another.
func InDays(from, to value.Value) value.Duration {
	return value.Duration{Days: spanOf(from, to).days()}
}

// InSeconds returns the seconds from one instant to another.
func InSeconds(from, to value.Value) value.Duration { return spanOf(from, to).seconds() }
