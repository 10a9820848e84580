package lower

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/rows"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Alias returns the hidden variable that holds the node or edge of a named step, so that the name
// itself stays free for the step's boolean column.
func Alias(name string) string { return syntax.HiddenPrefix + name }

// table lowers row operations, following which columns the rows have.
type table struct {
	run      *kernel.Run
	pipeline rows.Pipeline
	columns  []string
	// aliases holds the names that may stand before a dot.
	aliases []string
	used    []string
}

// Operations plans row operations on the rows of a source. Its variables are some columns, and the
// Alias of each of some names.
func Operations(run *kernel.Run, source rows.Operator, columns, aliases []string, operations []*Operation, rewrite bool) *Plan {
	t := &table{run: run, pipeline: rows.Pipeline{source}, columns: columns, aliases: aliases}
	for _, operation := range operations {
		t.add(operation)
	}
	p := &planner{run: run, rewrite: rewrite}
	if rewrite {
		t.pipeline = p.fuseTopK(t.pipeline)
	}
	return &Plan{Pipeline: t.pipeline}
}

// AliasesRead returns those of some names whose columns the operations read as name.column.
func AliasesRead(run *kernel.Run, columns, names []string, operations []*Operation) []string {
	t := &table{run: run, columns: columns, aliases: names}
	for _, operation := range operations {
		t.add(operation)
	}
	return t.used
}

// LeadingTests returns the tests of the where_rows with which the operations start, as far as they
// read only the columns of one row, and the operations after those.
func LeadingTests(run *kernel.Run, columns []string, operations []*Operation) (tests []filter.Test, rest []*Operation) {
	t := &table{run: run, columns: columns}
	for rest = operations; len(rest) > 0 && rest[0].function == "where_rows"; rest = rest[1:] {
		own := slices.Clone(rest[0].tests)
		for _, condition := range rest[0].terms {
			own = append(own, cypherTest(t.resolve(condition)))
		}
		plain := true
		for _, test := range own {
			eachPart(test.Expr, func(part syntax.Expr) {
				_, property := part.(*syntax.Property)
				predicate, ok := part.(*syntax.Predicate)
				plain = plain && !property && (!ok || predicate.Kind != "Duplicated")
			})
		}
		if !plain {
			break
		}
		tests = append(tests, own...)
	}
	return tests, rest
}

// resolve returns a term's expression. Text, or a part of it, that spells a column's name reads that column.
func (t *table) resolve(written term) syntax.Expr {
	t.run.Poll()
	if slices.Contains(t.columns, written.text) && written.text != "" {
		name := &syntax.Name{Name: written.text}
		if written.expr != nil {
			name.At = syntax.At(written.expr.Pos())
		}
		return name
	}
	if written.fault != nil {
		diag.Abort(written.fault)
	}
	return t.rename(written.expr, nil)
}

func (t *table) rename(e syntax.Expr, own []string) syntax.Expr {
	t.run.Poll()
	at := syntax.At(e.Pos())
	if property, ok := e.(*syntax.Property); ok {
		if name, bare := property.Subject.(*syntax.Name); bare && !slices.Contains(own, name.Name) {
			if dotted := name.Name + "." + property.Key; slices.Contains(t.columns, dotted) {
				return &syntax.Name{At: at, Name: dotted}
			}
			if slices.Contains(t.aliases, name.Name) {
				if !slices.Contains(t.used, name.Name) {
					t.used = append(t.used, name.Name)
				}
				return &syntax.Property{At: at, Subject: &syntax.Name{At: at, Name: Alias(name.Name)}, Key: property.Key}
			}
		}
	}
	if syntax.IsAggregate(e) {
		spelling := syntax.Format(e)
		if !slices.Contains(t.columns, spelling) {
			spelling = strings.ReplaceAll(spelling, "`", "") // a column max(when) is printed as max(`when`)
		}
		if slices.Contains(t.columns, spelling) {
			return &syntax.Name{At: at, Name: spelling}
		}
		diag.Abort(diag.MisplacedAggregate.At(e.Pos(), "%s aggregates, and no column has that name", syntax.Format(e)).Suggest("Aggregate with group_by"))
	}
	return syntax.MapChildren(e, func(operand syntax.Expr) syntax.Expr {
		return t.rename(operand, append(slices.Clip(own), binders(e, operand)...))
	})
}

func (t *table) items(terms []term) []rows.Item {
	items := make([]rows.Item, len(terms))
	for i, written := range terms {
		if items[i].Name = written.name; written.aggregate == nil {
			items[i].Expr = t.resolve(written)
			continue
		}
		call := *written.aggregate
		if items[i].Expr = &call; !call.Star {
			call.Args = []syntax.Expr{t.resolve(written)}
		}
	}
	return items
}

func (t *table) add(o *Operation) {
	t.run.Poll()
	add := func(operator rows.Operator) { t.pipeline = append(t.pipeline, operator) }
	switch o.function {
	case "where_rows":
		if len(o.tests) > 0 {
			add(&rows.Sift{Tests: o.tests})
		}
		for _, condition := range o.terms {
			add(&rows.Filter{Condition: t.resolve(condition)})
		}
	case "select", "with_", "return_":
		if add(&rows.Project{Items: t.items(o.terms), Extend: o.extend}); o.extend {
			t.gain(o.names(), o.At)
		} else {
			t.columns, t.aliases = o.names(), nil
		}
	case "order_by":
		sort := &rows.Sort{}
		for _, key := range o.terms {
			sort.Keys = append(sort.Keys, syntax.SortKey{Expr: t.resolve(key), Descending: key.descending})
		}
		if sort.Keys != nil {
			add(sort)
		}
	case "skip":
		add(&rows.Slice{Window: rows.Window{Skip: o.count}})
	case "limit":
		add(&rows.Slice{Window: rows.Window{Limit: o.count}})
	case "distinct":
		for _, column := range o.columns {
			if !slices.Contains(t.columns, column) {
				diag.Abort(diag.ColumnNotFound.At(o.Pos(), "there is no column %s in the rows", value.Quote(column)).SuggestNearest(column, t.columns))
			}
		}
		add(&rows.Distinct{On: o.columns})
	case "unwind":
		add(&rows.Unwind{List: t.resolve(o.terms[0]), As: o.terms[0].name})
		t.gain(o.names(), o.At)
	case "group_by":
		add(&rows.Aggregate{Keys: t.items(o.terms), Calls: t.items(o.calls)})
		t.columns, t.aliases = o.names(), nil
	case "drop_cols":
		t.keep(slices.DeleteFunc(slices.Clone(t.columns), func(name string) bool { return slices.Contains(o.columns, name) }), o.At)
	}
}

// gain notes columns that have been added. Each takes the place of any that had its name.
func (t *table) gain(names []string, at syntax.At) {
	fresh := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(t.columns, name) })
	if t.columns = slices.Concat(t.columns, fresh); len(fresh) < len(names) {
		t.keep(t.columns, at)
	}
}

func (t *table) keep(columns []string, at syntax.At) {
	t.run.Charge(kernel.SizeOf[rows.Item](len(columns))+kernel.SizeOf[syntax.Name](len(columns)), "the columns of each row operation")
	kept := slices.Clone(columns)
	for _, name := range t.aliases {
		kept = append(kept, Alias(name))
	}
	t.pipeline, t.columns = append(t.pipeline, &rows.Project{Items: copies(kept, at)}), columns
}
