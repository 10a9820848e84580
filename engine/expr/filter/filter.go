// Package filter finds the rows of a table that pass some tests.
//
// A test of one column against constants, whose types plainly fit, runs as a kernel or through the
// column's index. Everything else goes to package expr, which alone raises errors about names and
// types, and to which the kernels are held by test. Whichever way it runs, a test costs in
// proportion to its candidates when those are few.
package filter

import (
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Test is a condition in which a syntax.Name is a column. A row passes only if it is true.
type Test struct {
	Expr    syntax.Expr
	Dialect syntax.Dialect
}

// Env is what tests are bound with, apart from their table.
type Env struct {
	Params     map[string]value.Value
	Strictness expr.Strictness
	// Edges says, for messages, that the table is the edge table and not the node table.
	Edges bool
	// Within holds the rows of the table that exist, or is nil for all. It is as in expr.Scope.
	Within *kernel.Set
}

// Filter is tests bound to a table. It belongs to the run that bound it, on any of its threads.
type Filter struct {
	tests []Test
	rows  int
	// The evaluator's tests come last and in the order written, since they may fail on a row.
	kernels   allOf
	evaluated []*evaluatedTest
}

// New binds tests, all of which a row must pass. It reads no rows.
func New(run *kernel.Run, table *frame.Table, tests []Test, env Env) (filter *Filter, err error) {
	defer diag.Catch(&err)
	f := &Filter{tests: tests, rows: table.Len}
	for _, test := range tests {
		b := binder{run, table, env, test.Dialect}
		b.addConjuncts(f, test.Expr)
	}
	return f, nil
}

// Apply returns, as a fresh scratch set, the rows of within (nil for all) that pass.
func (f *Filter) Apply(run *kernel.Run, within *kernel.Set) *kernel.Set {
	if len(f.kernels.parts)+len(f.evaluated) == 0 {
		return run.Copy(within, f.rows)
	}
	passed := f.kernels.apply(run, within)
	for _, test := range f.evaluated {
		passed = supersede(run, within, passed, test.apply(run, passed))
	}
	return passed
}

// supersede returns next, and recycles previous unless it is the caller's own set.
func supersede(run *kernel.Run, callers, previous, next *kernel.Set) *kernel.Set {
	if previous != callers {
		run.Recycle(previous)
	}
	return next
}

// Selectivity estimates the share of rows that pass, from indexes and small samples.
func (f *Filter) Selectivity(run *kernel.Run) float64 {
	share := f.kernels.selectivity(run)
	for range f.evaluated {
		// Sampling could raise an error on a row that is no candidate.
		share /= 3
	}
	return share
}

// String writes the tests out, for explain.
func (f *Filter) String() string {
	texts := make([]string, len(f.tests))
	for i, test := range f.tests {
		texts[i] = syntax.Format(test.Expr)
	}
	return strings.Join(texts, " AND ")
}
