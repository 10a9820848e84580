package syntax

import (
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

// Matching completes a predicate on text with its pattern, or list of patterns. Only Contains
// chooses whether they are regular expressions. It aborts if they are not constant text.
func Matching(predicate Predicate, patterns Expr) Expr {
	predicate.Regex = predicate.Kind == "Match" || predicate.Kind == "Fullmatch" || predicate.Kind == "Contains" && predicate.Regex
	literal, valid := patterns.(*Literal)
	if valid {
		if predicate.Args, valid = literal.Value.(value.List); !valid {
			predicate.Args, valid = value.List{literal.Value}, true
		}
	}
	for _, pattern := range predicate.Args {
		_, isText := pattern.(string)
		valid = valid && isText
	}
	if !valid {
		diag.Abort(diag.ParameterType.At(patterns.Pos(), "the pattern of %s must be text, or a list of texts", predicate.Kind))
	}
	if predicate.Flags < 0 {
		diag.Abort(diag.InvalidValue.At(predicate.Pos(), "the flags of %s cannot be negative", predicate.Kind))
	}
	return &predicate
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

// Listing completes a predicate with the values that it lists. It aborts if they are not constants.
func Listing(predicate Predicate, options Expr) Expr {
	literal, constant := options.(*Literal)
	if !constant {
		diag.Abort(diag.ParameterType.At(options.Pos(), "the options of %s must be a list of constants", predicate.Kind))
	}
	predicate.Args, _ = literal.Value.(value.List)
	return &predicate
}
