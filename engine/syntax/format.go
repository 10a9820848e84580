package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/engine/value"
)

// Format spells an expression in Cypher's notation, with every nested operator in parentheses.
// Two expressions have the same spelling only if they are the same, their places apart.
func Format(e Expr) string {
	var p printer
	p.expr(e)
	return p.String()
}

type printer struct{ strings.Builder }

// put writes text as it is, and expressions in full.
func (p *printer) put(parts ...any) {
	for _, part := range parts {
		switch part := part.(type) {
		case string:
			p.WriteString(part)
		case Expr:
			p.expr(part)
		}
	}
}

// optional writes an expression and its prefix, unless it is nil.
func (p *printer) optional(prefix string, e Expr) {
	if e != nil {
		p.put(prefix, e)
	}
}

// joined calls write for each of count items, with a separator between them.
func (p *printer) joined(count int, separator string, write func(i int)) {
	for i := range count {
		if i > 0 {
			p.WriteString(separator)
		}
		write(i)
	}
}

func (p *printer) list(items []Expr) { p.joined(len(items), ", ", func(i int) { p.expr(items[i]) }) }

// quotedName puts a name in backticks unless it reads as a name without them.
func quotedName(name string) string {
	if IsHidden(name) {
		return "#" + name[len(HiddenPrefix):]
	}
	if name != "" && WordLength(name) == len(name) && name[0] > '9' && !isAmong(name, constantWords) {
		return name
	}
	return backticked(name)
}

func backticked(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

var (
	constantWords = []string{"null", "true", "false"}
	// leadingWords may be read as keywords where an expression starts.
	leadingWords = slices.Concat([]string{"DISTINCT", "NOT", "CASE"}, StructuralWords)
	// callLikeWords start what looks like a call of a function, but is not.
	callLikeWords = []string{"all", "any", "none", "single", "reduce", "exists", "shortestPath", "allShortestPaths"}
)

func isAmong(name string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(name, word) })
}

// leadingName is quotedName for a name with which an expression starts.
func leadingName(name string) string {
	if isAmong(name, leadingWords) {
		return backticked(name)
	}
	return quotedName(name)
}

// dottedName spells the name of a function or procedure.
func dottedName(name string) string {
	if isAmong(name, callLikeWords) {
		return backticked(name)
	}
	parts := strings.Split(name, ".")
	for i, part := range parts {
		parts[i] = leadingName(part)
	}
	return strings.Join(parts, ".")
}

func (p *printer) operand(e Expr) {
	switch e.(type) {
	case *Binary, *Unary, *HasLabels:
		p.put("(", e, ")")
	default:
		p.expr(e)
	}
}

func (p *printer) expr(e Expr) {
	switch e := e.(type) {
	case *Literal:
		p.value(e.Value)
	case *Parameter:
		p.put("$", quotedName(e.Name))
	case *Name:
		p.put(leadingName(e.Name))
	case *VarColumn:
		if p.put("@"); e.Var != "" {
			p.put(quotedName(e.Var), ".")
		}
		p.put(quotedName(e.Column))
	case *Property:
		p.operand(e.Subject)
		p.put(".", quotedName(e.Key))
	case *Binary:
		p.operand(e.Left)
		p.put(" ", e.Op.String(), " ")
		p.operand(e.Right)
	case *Unary:
		p.unary(e)
	case *Function:
		p.function(e)
	case *Predicate:
		p.predicate(e, nil)
	case *Deferred:
		p.predicate(&e.Predicate, e.Args)
	case *HasLabels:
		p.operand(e.Subject)
		p.names(":", e.Labels, ":")
	default:
		p.compound(e)
	}
}

func (p *printer) compound(e Expr) {
	switch e := e.(type) {
	case *ListOf:
		p.put("[")
		p.joined(len(e.Items), ", ", func(i int) { p.operand(e.Items[i]) }) // [x IN xs] would be a comprehension
		p.put("]")
	case *MapOf:
		p.entries(e.Keys, func(i int) { p.expr(e.Values[i]) })
	case *Index:
		p.operand(e.Subject)
		p.put("[", e.Index, "]")
	case *Slice:
		p.operand(e.Subject)
		p.put("[", e.From, "..", e.To, "]")
	case *Case:
		p.put("CASE")
		p.optional(" ", e.Subject)
		for i, when := range e.Whens {
			p.put(" WHEN ", when, " THEN ", e.Thens[i])
		}
		p.optional(" ELSE ", e.Else)
		p.put(" END")
	case *Comprehension:
		p.put("[", quotedName(e.Variable), " IN ", e.List)
		p.optional(" WHERE ", e.Where)
		p.optional(" | ", e.Yield)
		p.put("]")
	case *Quantifier:
		p.put(e.Kind, "(", quotedName(e.Variable), " IN ", e.List, " WHERE ", e.Where, ")")
	case *Reduce:
		p.put("reduce(", quotedName(e.Accumulator), " = ", e.Initial, ", ", quotedName(e.Variable), " IN ", e.List, " | ", e.Step, ")")
	default:
		p.subquery(e)
	}
}

func (p *printer) unary(e *Unary) {
	switch e.Op {
	case IsNull, IsNotNull:
		p.operand(e.Operand)
		p.put(" ", e.Op.String())
	case Not:
		p.put("NOT ")
		p.operand(e.Operand)
	default:
		p.put(e.Op.String(), "(", e.Operand, ")")
	}
}

func (p *printer) function(e *Function) {
	if p.put(dottedName(e.Name), "("); e.Distinct {
		p.put("DISTINCT ")
	}
	if p.list(e.Args); e.Star {
		p.put("*")
	}
	p.put(")")
}

func (p *printer) predicate(e *Predicate, deferredArgs Expr) {
	p.put(e.Kind, "(", e.Operand)
	p.optional(", ", deferredArgs)
	for _, arg := range e.Args {
		p.put(", ")
		p.value(arg)
	}
	p.when(e.IgnoreCase, ", case=false")
	p.when(e.Regex, ", regex=true")
	p.when(e.Flags != 0, ", flags="+strconv.Itoa(e.Flags))
	p.when(e.IfNull, ", na=true")
	p.when(e.Keep != "", ", keep="+e.Keep)
	p.put(")")
}

func (p *printer) names(prefix string, names []string, separator string) {
	if len(names) > 0 {
		p.put(prefix)
		p.joined(len(names), separator, func(i int) { p.put(quotedName(names[i])) })
	}
}

func (p *printer) entries(keys []string, write func(i int)) {
	p.put("{")
	p.joined(len(keys), ", ", func(i int) {
		p.put(quotedName(keys[i]), ": ")
		write(i)
	})
	p.put("}")
}

var temporalFunctions = [...]string{
	value.DateTimeKind: "datetime", value.LocalDateTimeKind: "localdatetime", value.DateKind: "date",
	value.TimeKind: "time", value.LocalTimeKind: "localtime", value.DurationKind: "duration",
}

func (p *printer) value(v value.Value) {
	switch v := v.(type) {
	case nil:
		p.put("null")
	case string:
		p.quoted(v)
	case value.List:
		p.put("[")
		p.joined(len(v), ", ", func(i int) { p.value(v[i]) })
		p.put("]")
	case value.Map:
		p.entries(v.Keys, func(i int) { p.value(v.Values[i]) })
	default:
		text, _ := value.Text(v)
		if kind := value.KindOf(v); kind.IsInstant() || kind == value.DurationKind {
			text = temporalFunctions[kind] + "('" + text + "')"
		}
		p.put(text)
	}
}

// quoted escapes control characters too, so that a user's text cannot steer a terminal.
func (p *printer) quoted(text string) {
	p.WriteByte('\'')
	for _, char := range text {
		switch {
		case char == '\'' || char == '\\':
			p.WriteByte('\\')
			p.WriteRune(char)
		case char < ' ' || 0x7f <= char && char < 0xa0:
			p.put(`\u`, strconv.FormatInt(0x10000+int64(char), 16)[1:])
		default:
			p.WriteRune(char)
		}
	}
	p.WriteByte('\'')
}
