package rows

import (
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Sift keeps the rows that pass the tests of a filter dictionary. It sees all the rows at once, as a
// table, since a test such as duplicated() depends on them all.
type Sift struct {
	Tests []filter.Test
}

func (s *Sift) Describe() (name, detail string) {
	texts := make([]string, len(s.Tests))
	for i, test := range s.Tests {
		texts[i] = syntax.Format(test.Expr)
	}
	return "Filter", strings.Join(texts, " AND ")
}

func (s *Sift) Bind(env *Env, input *Source) *Source {
	bind := func(all *Batch) *filter.Filter {
		return diag.Must(filter.New(env.Run, input.tableOf(env, all), s.Tests, filter.Env{Params: env.Params, Strictness: env.Strictness}))
	}
	bind(input.Blank())
	return &Source{Variables: input.Variables, Blank: input.Blank, Open: func(run *kernel.Run, argument *Batch) Stream {
		all := input.Open(run, argument).collect(run, "the rows of where_rows")
		if all == nil {
			return Stream{}
		}
		return streamOf(all.take(run, run.List(bind(all).Apply(run, nil)), 0))
	}}
}
