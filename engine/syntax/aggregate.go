package syntax

import "slices"

// Aggregates names Cypher's aggregating functions, in lower case.
var Aggregates = []string{"avg", "collect", "count", "max", "min", "percentilecont", "percentiledisc", "stdev", "stdevp", "sum"}

// IsAggregate reports whether e is a call of an aggregating function.
func IsAggregate(e Expr) bool {
	function, ok := e.(*Function)
	return ok && slices.Contains(Aggregates, function.Name)
}

// HasAggregate reports whether e holds an aggregate, other than in a subquery.
func HasAggregate(e Expr) (found bool) {
	Walk(e, func(part Expr) bool {
		found = found || IsAggregate(part)
		return !found
	})
	return found
}

// IsSimpleKey reports whether e is a variable or a property of one: the only grouping keys that
// may stand beside an aggregate, since a + b + count(*) need not hold a + b as a part.
func IsSimpleKey(e Expr) bool {
	switch e := e.(type) {
	case *Name:
		return true
	case *Property:
		return IsSimpleKey(e.Subject)
	}
	return false
}
