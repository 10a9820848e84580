package plan

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
)

func (b *builder) cypher(query *syntax.Cypher) Operator {
	panic(diag.Unsupported.At(query.Pos(), "Cypher is not supported"))
}

func (b *builder) rowPipeline(calls []syntax.Step) Operator {
	panic(diag.Unsupported.At(calls[0].Pos(), "row operations are not supported"))
}
