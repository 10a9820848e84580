package calls

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// kind is the type of a parameter.
type kind struct {
	// name completes "must be ...".
	name string
	is   func(value.Value) bool
	// allows, if set, narrows the values of the right type.
	allows func(value.Value) bool
	role   role
}

// role ties the text or texts of an argument to the graph's columns, which are checked before the call runs.
type role uint8

const (
	noRole role = iota
	readsNodes
	readsEdges
	writesNodes
	writesEdges
)

var (
	anyValue   = kind{name: "any value", is: func(value.Value) bool { return true }}
	boolean    = kind{name: "a boolean", is: is[bool]}
	text       = kind{name: "a string", is: is[string]}
	integer    = kind{name: "an integer", is: is[int64]}
	number     = kind{name: "a number", is: isNumber, allows: isFinite}
	scalar     = kind{name: "a scalar", is: isScalar}
	list       = kind{name: "a list", is: is[value.List]}
	seeds      = kind{name: "a list", is: func(v value.Value) bool { return is[value.List](v) || wire.IsParameter(v) }}
	dictionary = kind{name: "a dictionary", is: is[value.Map]}

	columnName = kind{name: "a column name", is: is[string], allows: isNamed}
	// The names of columns that must exist.
	nodeColumn = kind{name: "a node column", is: is[string], role: readsNodes}
	edgeColumn = kind{name: "an edge column", is: is[string], role: readsEdges}
	// newNodeColumn names a column to add, which replaces any of the same name but never the id column.
	newNodeColumn = kind{name: "a column name", is: is[string], allows: isNamed, role: writesNodes}
)

func is[T any](v value.Value) bool {
	_, ok := v.(T)
	return ok
}

func isNumber(v value.Value) bool { return value.KindOf(v).IsNumber() }

func isFinite(v value.Value) bool {
	float, _ := value.AsFloat(v)
	return !math.IsNaN(float) && !math.IsInf(float, 0)
}

func isScalar(v value.Value) bool { return !is[value.List](v) && !is[value.Map](v) }

func isNamed(v value.Value) bool { return v != "" }

func (k kind) accepts(v value.Value) bool { return k.is(v) && (k.allows == nil || k.allows(v)) }

func oneOf(choices ...string) kind {
	return kind{
		name:   `one of "` + strings.Join(choices, `", "`) + `"`,
		is:     is[string],
		allows: func(v value.Value) bool { return slices.Contains(choices, v.(string)) },
	}
}

func anyCaseOf(choices ...string) kind {
	k := oneOf(choices...)
	k.allows = func(v value.Value) bool { return slices.Contains(choices, strings.ToLower(v.(string))) }
	return k
}

func (k kind) where(words string, holds func(float64) bool) kind {
	return kind{name: k.name + " " + words, is: k.is, allows: func(v value.Value) bool {
		float, _ := value.AsFloat(v)
		return k.accepts(v) && holds(float)
	}}
}

func (k kind) atLeast(least float64) kind {
	return k.where(fmt.Sprintf("from %.10g", least), func(x float64) bool { return x >= least })
}

func (k kind) above(bound float64) kind {
	return k.where(fmt.Sprintf("above %.10g", bound), func(x float64) bool { return x > bound })
}

func (k kind) between(least, most float64) kind {
	return k.where(fmt.Sprintf("from %.10g to %.10g", least, most), func(x float64) bool { return least <= x && x <= most })
}

// or accepts what either kind does. The role of k applies to the arguments that are text.
func (k kind) or(other kind) kind {
	return kind{
		name:   k.name + ", or " + other.name,
		is:     func(v value.Value) bool { return k.is(v) || other.is(v) },
		allows: func(v value.Value) bool { return k.accepts(v) || other.accepts(v) },
		role:   k.role,
	}
}

func listOf(item kind) kind {
	return kind{
		name:   "a list, each " + item.name,
		is:     func(v value.Value) bool { return is[value.List](v) && all(v.(value.List), item.is) },
		allows: func(v value.Value) bool { return all(v.(value.List), item.accepts) },
		role:   item.role,
	}
}

func dictionaryOf(item kind) kind {
	return kind{
		name:   "a dictionary, each value " + item.name,
		is:     func(v value.Value) bool { return is[value.Map](v) && all(v.(value.Map).Values, item.is) },
		allows: func(v value.Value) bool { return all(v.(value.Map).Values, item.accepts) },
	}
}

func all(items []value.Value, holds func(value.Value) bool) bool {
	return !slices.ContainsFunc(items, func(item value.Value) bool { return !holds(item) })
}
