package main

import (
	"iter"
	"math"
	"slices"
	"time"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

var (
	runOptions = []string{
		"output", "strict", "where", "track_vars", "threads", "device", "timeout", "memory_limit", "optimize",
	}
	explainOptions = append(slices.Clip(runOptions), "analyze")
)

func readOptions(json string, known ...string) (chosen engine.Options) {
	for o := range options(json, known...) {
		switch o.name {
		case "output":
			chosen.Output = o.text()
		case "strict":
			chosen.Strictness = o.strictness()
		case "where":
			if conditions, ok := o.value.(value.List); !ok || len(conditions) > 0 {
				chosen.Where = jsonOf(o.value)
			}
		case "track_vars":
			chosen.TrackVars = o.flag()
		case "threads":
			chosen.Threads = int(o.integer(1))
		case "device":
			chosen.Device = o.text()
		case "timeout":
			chosen.Timeout = o.seconds()
		case "memory_limit":
			chosen.MemoryLimit = o.integer(1)
		case "optimize":
			chosen.NoRewrites = !o.flag()
		case "analyze":
			chosen.Analyze = o.flag()
		}
	}
	return chosen
}

// option is one entry of a JSON object of options. Its methods abort on a value of the wrong kind.
type option struct {
	name  string
	value value.Value
}

// options yields the entries of a JSON object, which may be "". Null stands for the default, and is left out.
func options(json string, known ...string) iter.Seq[option] {
	return func(yield func(option) bool) {
		if json == "" {
			return
		}
		root, err := document.ReadJSON(kernel.Background(), json)
		if err != nil {
			diag.Abort(diag.InvalidArgument.New("the options are not JSON: %s", diag.Coded(err).Message))
		}
		entries, ok := root.Value.(value.Map)
		if !ok {
			diag.Abort(diag.InvalidArgument.New("the options must be a JSON object, not %s", value.Describe(root.Value)))
		}
		for i, name := range entries.Keys {
			if !slices.Contains(known, name) {
				diag.Abort(diag.InvalidArgument.New("there is no option %s here", value.Quote(name)).SuggestNearest(name, known))
			}
			if entries.Values[i] != nil && !yield(option{name, entries.Values[i]}) {
				return
			}
		}
	}
}

func (o option) refuse(want string, args ...any) {
	diag.Abort(diag.InvalidArgument.New("the option %s cannot be %s", o.name, value.Describe(o.value)).Suggest("Use "+want, args...))
}

func (o option) flag() bool {
	flag, ok := o.value.(bool)
	if !ok {
		o.refuse("true or false")
	}
	return flag
}

func (o option) text() string {
	text, _ := o.value.(string)
	if text == "" {
		o.refuse("a name")
	}
	return text
}

func (o option) texts() []string {
	items, ok := o.value.(value.List)
	texts := make([]string, len(items))
	for i := 0; ok && i < len(items); i++ {
		texts[i], ok = items[i].(string)
	}
	if !ok {
		o.refuse("a list of names")
	}
	return texts
}

// integer also takes a whole float such as 2e9, and saturates.
func (o option) integer(least int64) int64 {
	number, ok := value.AsFloat(o.value)
	if !ok || number != math.Trunc(number) || number < float64(least) {
		o.refuse("a whole number of at least %d", least)
	}
	return saturated(number)
}

func (o option) seconds() time.Duration {
	seconds, ok := value.AsFloat(o.value)
	if !ok || math.IsNaN(seconds) || seconds < 0 {
		o.refuse("a number of seconds")
	}
	// To the engine, 0 is no timeout at all.
	return max(time.Nanosecond, time.Duration(saturated(seconds*float64(time.Second))))
}

func saturated(number float64) int64 { return int64(min(number, 1<<62)) }

func (o option) strictness() engine.Strictness {
	switch o.value {
	case true, "strict":
		return engine.Strict
	case "warn":
		return engine.Warn
	case false, "quiet":
	default:
		o.refuse(`"strict", "warn", "quiet", true or false`)
	}
	return engine.Quiet
}
