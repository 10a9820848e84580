package expr

import (
	"strings"
	"time"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
	"github.com/graphistry/libgfql/engine/value/temporal"
)

func temporalFunctions(define definer) {
	instantFunctions(define, "date", value.DateKind)
	instantFunctions(define, "localtime", value.LocalTimeKind)
	instantFunctions(define, "time", value.TimeKind)
	instantFunctions(define, "localdatetime", value.LocalDateTimeKind)
	instantFunctions(define, "datetime", value.DateTimeKind)

	define.scalar("timestamp", takes(value.IntKind), func(ev *evaluation, _ []value.Value) value.Value { return ev.run.Started().UnixMilli() })
	define.scalar("datetime.fromepoch", takes(value.DateTimeKind, integers, integers), func(ev *evaluation, args []value.Value) value.Value {
		return ev.must(temporal.OfEpoch(int64(saturated(args[0])), int64(saturated(args[1]))))
	})
	define.scalar("datetime.fromepochmillis", takes(value.DateTimeKind, integers), func(ev *evaluation, args []value.Value) value.Value {
		return ev.must(temporal.Build(value.DateTimeKind, value.Map{Keys: []string{"epochMillis"}, Values: args}, ev.run.Started()))
	})
	define.scalar("duration", takes(value.DurationKind, texts|mappings|durations), func(ev *evaluation, args []value.Value) value.Value {
		switch from := args[0].(type) {
		case string:
			return ev.parsed(from, func(text string) (value.Value, error) { return value.ParseDuration(text) })
		case value.Map:
			return ev.must(temporal.BuildDuration(from))
		}
		return args[0]
	})
	for name, measure := range map[string]func(from, to value.Value) value.Duration{
		"between": temporal.Between, "inmonths": temporal.InMonths, "indays": temporal.InDays, "inseconds": temporal.InSeconds,
	} {
		define.scalar("duration."+name, takes(value.DurationKind, instants, instants), func(_ *evaluation, args []value.Value) value.Value {
			return measure(args[0], args[1])
		})
	}
}

func instantFunctions(define definer, name string, kind value.Kind) {
	typed := func(ev *evaluation, v *Vector) *Vector {
		if kind == value.DateKind {
			return datesOf(ev, v)
		}
		return nil
	}
	define.vector(name, takes(kind).optionally(texts|mappings|instants), typed, func(ev *evaluation, args []value.Value) value.Value {
		now := ev.run.Started().UTC()
		if len(args) == 0 {
			return ev.must(temporal.OfInstant(kind, now))
		}
		switch from := args[0].(type) {
		case string:
			return ev.parsed(from, func(text string) (value.Value, error) { return temporal.Parse(kind, text) })
		case value.Map:
			return ev.must(temporal.Build(kind, from, now))
		}
		return ev.must(temporal.Convert(kind, args[0]))
	})

	define.scalar(name+".truncate", takes(kind, texts).optionally(instants, mappings), func(ev *evaluation, args []value.Value) value.Value {
		// What is left out is the present, and no replaced parts.
		defaults := []value.Value{nil, value.DateTime{Time: ev.run.Started().UTC()}, value.Map{}}
		copy(defaults, args)
		return ev.must(temporal.Truncate(kind, args[0].(string), defaults[1], defaults[2].(value.Map), ev.run.Started()))
	})

	// Every clock shows the start of the query, so that an answer does not depend on its plan.
	clocks := strings.Join([]string{name + ".transaction", name + ".statement", name + ".realtime"}, " ")
	define.scalar(clocks, takes(kind).optionally(texts|mappings), func(ev *evaluation, args []value.Value) value.Value {
		zone := time.UTC
		if len(args) > 0 {
			zone = ev.must(value.ParseZone(zoneArgument(ev, args[0]))).(*time.Location)
		}
		return ev.must(temporal.OfInstant(kind, ev.run.Started().In(zone)))
	})
}

func zoneArgument(ev *evaluation, arg value.Value) string {
	if options, ok := arg.(value.Map); ok && len(options.Keys) == 1 {
		arg, _ = options.Get("timezone")
	}
	name, ok := arg.(string)
	if !ok {
		ev.fail(diag.FunctionArgument, "a clock takes only a time zone")
	}
	return name
}
