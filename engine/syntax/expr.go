package syntax

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// Expr is an expression of any dialect.
type Expr interface {
	Pos() diag.Pos
}

// Dialect says how an expression treats nulls and unlike types.
type Dialect uint8

// The dialects.
const (
	// ChainDialect is that of filter dictionaries and same-path conditions. A test is never null:
	// null and NaN fail it. Text against a number is an error; ISO text against a time is a time.
	ChainDialect Dialect = iota
	// PandasDialect is that of query strings: ChainDialect with Python's arithmetic.
	PandasDialect
	// CypherDialect has three-valued logic, and unlike types compare as false or null.
	CypherDialect
)

// Literal is a constant.
type Literal struct {
	At
	Value value.Value
}

// Parameter is $name. Its value arrives with each run and is never spliced into text.
type Parameter struct {
	At
	Name string
}

// Name is a column of the table being filtered, or a variable of the current row.
type Name struct {
	At
	Name string
}

// VarColumn is a column of the element bound to a chain variable: @a.x, ref('a.x') or col('a', 'x').
// For @a_x, which only binding can split, Var is empty and Column is "a_x".
type VarColumn struct {
	At
	Var, Column string
}

// Property is subject.key.
type Property struct {
	At
	Subject Expr
	Key     string
}

// Op is a unary or binary operator.
type Op uint8

// The operators.
const (
	Eq Op = iota
	Ne
	Lt
	Le
	Gt
	Ge
	And
	Or
	Xor
	Add
	Subtract
	Multiply
	Divide
	FloorDivide
	Modulo
	Power
	In
	StartsWith
	EndsWith
	Contains
	RegexMatch
	Not
	Negate
	Plus
	IsNull
	IsNotNull
)

var opSpellings = [...]string{
	"=", "<>", "<", "<=", ">", ">=", "AND", "OR", "XOR", "+", "-", "*", "/", "//", "%", "^",
	"IN", "STARTS WITH", "ENDS WITH", "CONTAINS", "=~", "NOT", "-", "+", "IS NULL", "IS NOT NULL",
}

func (o Op) String() string { return opSpellings[o] }

// IsComparison reports whether o is one of the six from Eq to Ge.
func (o Op) IsComparison() bool { return o <= Ge }

// Mirror returns the comparison that holds with its operands swapped.
func (o Op) Mirror() Op { return [...]Op{Eq, Ne, Gt, Ge, Lt, Le}[o] }

// Binary applies one of the operators from Eq to RegexMatch.
type Binary struct {
	At
	Op          Op
	Left, Right Expr
}

// Unary applies one of the operators from Not to IsNotNull.
type Unary struct {
	At
	Op      Op
	Operand Expr
}

// Function is name(args), aggregates included. Name is in lower case and may be dotted, as in
// "date.truncate". A pandas method is a function of its receiver: "str.lower", "dt.year", "abs".
type Function struct {
	At
	Name     string
	Args     []Expr
	Distinct bool
	Star     bool // count(*)
}

// ListOf is [a, b].
type ListOf struct {
	At
	Items []Expr
}

// MapOf is {key: value}.
type MapOf struct {
	At
	Keys   []string
	Values []Expr
}

// Index is subject[index].
type Index struct {
	At
	Subject, Index Expr
}

// Slice is subject[from..to]; a bound that is left out is nil.
type Slice struct {
	At
	Subject, From, To Expr
}

// Case is CASE subject WHEN ... THEN ... ELSE ... END; Subject and Else may be nil.
type Case struct {
	At
	Subject      Expr
	Whens, Thens []Expr
	Else         Expr
}

// Comprehension is [variable IN list WHERE where | yield]; Where and Yield may be nil.
type Comprehension struct {
	At
	Variable           string
	List, Where, Yield Expr
}

// Quantifier is all, any, none or single(variable IN list WHERE where).
type Quantifier struct {
	At
	Kind        string
	Variable    string
	List, Where Expr
}

// Reduce is reduce(accumulator = initial, variable IN list | step).
type Reduce struct {
	At
	Accumulator, Variable string
	Initial, List, Step   Expr
}

// HasLabels is subject:A:B, true when the node has every label (or the edge has that type).
type HasLabels struct {
	At
	Subject Expr
	Labels  []string
}

// Predicate is a GFQL predicate that no operator expresses. Comparisons, is_in, between, the null
// checks and AllOf parse into Binary and Unary.
type Predicate struct {
	At
	// Kind is the wire name: "Contains", "Startswith", "Endswith", "Match", "Fullmatch", "IsAlpha",
	// "IsMonthStart", "Duplicated", "IsNotIn", "ContainsAny", "ContainsAll", and so on.
	Kind    string
	Operand Expr
	// Args holds the patterns (any may match) or the listed values.
	Args       []value.Value
	IgnoreCase bool
	Regex      bool
	Flags      int    // Python's re flags
	IfNull     bool   // na=: the answer for a null
	Keep       string // of Duplicated: "first", "last" or "none"
}
