package syntax

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// Check is a Predicate that takes no arguments.
type Check struct {
	Kind string
	// Function is its name in the text form, and in pandas after Accessor.
	Function, Accessor string
}

// Checks lists every Check.
var Checks = [...]Check{
	{"IsAlnum", "isalnum", "str"},
	{"IsAlpha", "isalpha", "str"},
	{"IsDecimal", "isdecimal", "str"},
	{"IsDigit", "isdigit", "str"},
	{"IsLower", "islower", "str"},
	{"IsNumeric", "isnumeric", "str"},
	{"IsSpace", "isspace", "str"},
	{"IsTitle", "istitle", "str"},
	{"IsUpper", "isupper", "str"},
	{"IsLeapYear", "is_leap_year", "dt"},
	{"IsMonthEnd", "is_month_end", "dt"},
	{"IsMonthStart", "is_month_start", "dt"},
	{"IsQuarterEnd", "is_quarter_end", "dt"},
	{"IsQuarterStart", "is_quarter_start", "dt"},
	{"IsYearEnd", "is_year_end", "dt"},
	{"IsYearStart", "is_year_start", "dt"},
}

// Deferred is a Predicate whose patterns or listed values are parameters, and so arrive with each run.
type Deferred struct {
	At
	Predicate Predicate
	// Args is a Parameter, or a ListOf of parameters and literals.
	Args Expr
}

// Resolve returns the predicate for the value of Args. It aborts if that is of the wrong kind.
func (d *Deferred) Resolve(args value.Value) *Predicate {
	predicate := d.Predicate
	list, valid := args.(value.List)
	want := "a list"
	if predicate.Kind != "ContainsAny" && predicate.Kind != "ContainsAll" {
		if !valid {
			list = value.List{args}
		}
		want, valid = "text, or a list of texts", !slices.ContainsFunc(list, func(v value.Value) bool { return value.KindOf(v) != value.StringKind })
	}
	if !valid {
		diag.Abort(diag.ParameterType.At(d.Args.Pos(), "%s needs %s, not %s", predicate.Kind, want, value.Describe(args)))
	}
	predicate.Args = list
	return &predicate
}

// WithArgs completes a predicate with its patterns or listed values. It aborts if they read a column.
func WithArgs(predicate Predicate, args Expr) Expr {
	deferred := &Deferred{predicate.At, predicate, args}
	if literal, ok := args.(*Literal); ok {
		return deferred.Resolve(literal.Value)
	}
	Walk(args, func(part Expr) bool {
		switch part.(type) {
		case *Literal, *Parameter, *ListOf:
		default:
			diag.Abort(diag.ParameterType.At(part.Pos(), "%s takes only constants and parameters", predicate.Kind))
		}
		return true
	})
	return deferred
}

// Matching is WithArgs for a predicate on text. Only Contains chooses whether its patterns are
// regular expressions.
func Matching(predicate Predicate, patterns Expr) Expr {
	predicate.Regex = predicate.Kind == "Match" || predicate.Kind == "Fullmatch" || predicate.Kind == "Contains" && predicate.Regex
	if predicate.Flags < 0 {
		diag.Abort(diag.InvalidValue.At(predicate.Pos(), "the flags of %s cannot be negative", predicate.Kind))
	}
	return WithArgs(predicate, patterns)
}

// Duplicated returns the predicate of that name. It aborts unless keep is as in pandas, or null.
func Duplicated(at At, operand Expr, keep value.Value) Expr {
	predicate := &Predicate{At: at, Kind: "Duplicated", Operand: operand}
	switch keep {
	case nil, "first":
		predicate.Keep = "first"
	case "last":
		predicate.Keep = "last"
	case false:
		predicate.Keep = "none"
	default:
		diag.Abort(diag.InvalidValue.At(at.Pos(), "keep must be 'first', 'last' or False"))
	}
	return predicate
}

// Timestamp reads ISO 8601 text as pandas does: the result is a LocalDateTime unless the text or
// zone gives it a zone.
func Timestamp(text, zone string, pos diag.Pos) (value.Value, error) {
	if strings.HasPrefix(zone, "UTC+") || strings.HasPrefix(zone, "UTC-") {
		zone = zone[len("UTC"):] // Python's name for a fixed offset
	}
	if zone == "" {
		if local, err := value.ParseLocalDateTime(text); err == nil {
			return local, nil
		}
	}
	instant, err := value.ParseDateTime(text, zone)
	return instant, Placed(err, pos)
}

// Placed gives err a place in the query, unless it is nil or has one.
func Placed(err error, pos diag.Pos) error {
	if err == nil {
		return nil
	}
	placed := *diag.Coded(err)
	if placed.Pos == diag.NoPos {
		placed.Pos = pos
	}
	return &placed
}
