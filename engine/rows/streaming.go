package rows

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Scan starts a pipeline with rows that are at hand.
type Scan struct {
	What    string
	Len     int
	Names   []string
	Vectors []*expr.Vector
}

// ScanOf scans the columns of a table.
func ScanOf(what string, table *frame.Table) *Scan {
	scan := &Scan{What: what, Len: table.Len, Names: table.Names()}
	for _, column := range table.Columns {
		scan.Vectors = append(scan.Vectors, expr.OfColumn(column))
	}
	return scan
}

func (s *Scan) Describe() (name, detail string) { return "Scan", s.What }

func (s *Scan) Bind(*Env, *Source) *Source {
	all, variables := newBatch(s.Len, s.Vectors), make([]expr.Variable, len(s.Names))
	for slot, name := range s.Names {
		variables[slot] = expr.Variable{Name: name, Kind: s.Vectors[slot].Kind()}
	}
	return &Source{
		Variables: variables,
		Open:      func(*kernel.Run, *Batch) Stream { return streamOf(all) },
		Blank:     func() *Batch { return all.slice(0, 0) },
	}
}

// Item is an expression with a name.
type Item struct {
	Name string
	Expr syntax.Expr
}

func describeItems(items []Item) string {
	texts := make([]string, len(items))
	for i, item := range items {
		if texts[i] = syntax.Format(item.Expr); texts[i] != item.Name && !syntax.IsHidden(item.Name) {
			texts[i] += " AS " + item.Name
		}
	}
	return strings.Join(texts, ", ")
}

// projection is items, compiled.
type projection []projected

// projected is a program, or the slot that it would only copy.
type projected struct {
	program *expr.Program
	slot    int
}

// project compiles items, and returns the variables that they define.
func (env *Env) project(items []Item, variables []expr.Variable) (projection, []expr.Variable) {
	compiled, defined := make(projection, len(items)), make([]expr.Variable, len(items))
	var scope *expr.Scope
	for i, item := range items {
		env.Run.Poll()
		if name, bare := item.Expr.(*syntax.Name); bare {
			if slot := slotOf(variables, name.Name); slot >= 0 {
				compiled[i].slot, defined[i] = slot, expr.Variable{Name: item.Name, Kind: variables[slot].Kind}
				continue
			}
		}
		if scope == nil {
			scope = env.scope(variables)
		}
		compiled[i].program = diag.Must(expr.Compile(env.Run, item.Expr, scope))
		defined[i] = expr.Variable{Name: item.Name, Kind: compiled[i].program.Kind()}
	}
	return compiled, defined
}

// appendTo appends the value of each item to slots.
func (p projection) appendTo(slots []*expr.Vector, run *kernel.Run, batch *Batch) []*expr.Vector {
	slots = slices.Grow(slices.Clip(slots), len(p))
	held, all := int64(0), run.Reserving()
	defer all.Unreserve()
	for _, item := range p {
		if item.program == nil {
			slots = append(slots, batch.Slots[item.slot])
			continue
		}
		vector := item.program.Eval(run, &batch.Batch)
		if slots = append(slots, vector); len(p) > 1 {
			held += vector.Bytes(run)
			all.Admit(held, "the columns of a projection")
		}
	}
	return slots
}

// owned returns the memory that was allocated for the values of the items.
func (p projection) owned(values []*expr.Vector) (bytes int64) {
	for i, item := range p {
		if item.program != nil {
			bytes += values[i].Owned()
		}
	}
	return bytes
}

// Project computes items. They replace the variables, or with Extend are added to them.
type Project struct {
	Items  []Item
	Extend bool
}

func (p *Project) Describe() (name, detail string) {
	if p.Extend {
		return "Extend", describeItems(p.Items)
	}
	return "Project", describeItems(p.Items)
}

func (p *Project) Bind(env *Env, input *Source) *Source {
	input = unit(input)
	items, variables := env.project(p.Items, input.Variables)
	kept := 0
	if p.Extend {
		kept, variables = len(input.Variables), slices.Concat(input.Variables, variables)
	}
	apply := func(run *kernel.Run, batch *Batch) *Batch {
		return batch.with(items.appendTo(batch.Slots[:kept], run, batch))
	}
	return &Source{
		Variables: variables,
		Open: func(run *kernel.Run, argument *Batch) Stream {
			return input.Open(run, argument).through(func(batch *Batch, emit Emit) bool {
				projected := apply(run, batch)
				return emit.holding(run, projected, items.owned(projected.Slots[kept:]))
			})
		},
		Blank: func() *Batch { return apply(env.Run, input.Blank()) },
	}
}

// Filter keeps the rows for which a condition is true.
type Filter struct {
	Condition syntax.Expr
}

func (f *Filter) Describe() (name, detail string) { return "Filter", syntax.Format(f.Condition) }

func (f *Filter) Bind(env *Env, input *Source) *Source {
	input = unit(input)
	condition := env.compile(f.Condition, input.Variables)
	return &Source{Variables: input.Variables, Blank: input.Blank, Open: func(run *kernel.Run, argument *Batch) Stream {
		return input.Open(run, argument).through(func(batch *Batch, emit Emit) bool {
			switch rows := passing(run, condition, batch); len(rows) {
			case 0:
				return true
			case batch.Len:
				return emit(batch)
			default:
				return emit(batch.take(run, rows, 0))
			}
		})
	}}
}

func passing(run *kernel.Run, condition *expr.Program, batch *Batch) []uint32 {
	passed := condition.Test(run, &batch.Batch)
	return passed.AppendOnes(make([]uint32, 0, passed.Count()), 0)
}

// Unwind repeats each row for every item of a list, with the item as a further variable.
type Unwind struct {
	List syntax.Expr
	As   string
}

func (u *Unwind) Describe() (name, detail string) {
	return "Unwind", describeItems([]Item{{u.As, u.List}})
}

func (u *Unwind) Bind(env *Env, input *Source) *Source {
	input = unit(input)
	list := env.compile(u.List, input.Variables)
	return &Source{
		Variables: append(slices.Clip(input.Variables), expr.Variable{Name: u.As}),
		Open: func(run *kernel.Run, argument *Batch) Stream {
			return input.Open(run, argument).through(func(batch *Batch, emit Emit) bool { return unwind(run, list, batch, emit) })
		},
		Blank: func() *Batch {
			blank := input.Blank()
			return blank.with(append(slices.Clip(blank.Slots), expr.Constant(nil, 0)))
		},
	}
}

// unwind goes through a batch a few rows at a time, as many as should give one batch of items.
func unwind(run *kernel.Run, list *expr.Program, batch *Batch, emit Emit) bool {
	const what = "the items of UNWIND"
	for lo, stride := 0, 1; lo < batch.Len; {
		some := batch.slice(lo, min(lo+stride, batch.Len))
		items, owners := expr.Unwind(run, list.Eval(run, &some.Batch))
		held := items.Bytes(run) + kernel.SizeOf[uint32](len(owners))
		run.Charge(held, what)
		more := true
		for at := 0; at < len(owners) && more; at += expr.BatchRows {
			run.Poll()
			end := min(at+expr.BatchRows, len(owners))
			unwound := some.take(run, owners[at:end], 1)
			unwound.Slots = append(unwound.Slots, items.Slice(at, end))
			more = emit(unwound)
		}
		if run.Refund(held); !more {
			return false
		}
		lo, stride = lo+some.Len, max(1, min(16*stride, some.Len*expr.BatchRows/(1+len(owners))))
	}
	return true
}

// Window is a SKIP and a LIMIT; either may be nil.
type Window struct {
	Skip, Limit syntax.Expr
}

func (w Window) String() string {
	var words []string
	if w.Skip != nil {
		words = append(words, "SKIP "+syntax.Format(w.Skip))
	}
	if w.Limit != nil {
		words = append(words, "LIMIT "+syntax.Format(w.Limit))
	}
	return strings.Join(words, " ")
}

// noLimit is more rows than any stream has, and may still be added to.
const noLimit = 1 << 61

// bounds returns the range of rows that the window keeps.
func (w Window) bounds(env *Env) (lo, hi int) {
	count := func(e syntax.Expr, word string, absent int) int {
		if e == nil {
			return absent
		}
		given := diag.Must(expr.Evaluate(env.Run, e, env.scope(nil)))
		count, whole := given.(int64)
		if !whole || count < 0 {
			diag.Abort(diag.Syntax.At(e.Pos(), "%s cannot be %s", word, value.Describe(given)).Suggest("Use a whole number from 0 up"))
		}
		return int(min(count, noLimit))
	}
	lo = count(w.Skip, "SKIP", 0)
	return lo, lo + count(w.Limit, "LIMIT", noLimit)
}

// Slice keeps a window of the rows, and asks for no more once it is full.
type Slice struct{ Window }

func (s *Slice) Describe() (name, detail string) { return "Slice", s.String() }

func (s *Slice) Bind(env *Env, input *Source) *Source {
	input = unit(input)
	lo, hi := s.bounds(env)
	return &Source{Variables: input.Variables, Blank: input.Blank, Open: func(run *kernel.Run, argument *Batch) Stream {
		if lo == hi {
			return Stream{}
		}
		all := input.Open(run, argument)
		return Stream{Parts: 1, Part: func(_ int, emit Emit) bool {
			seen, more := 0, true
			all.each(run, 0, all.Parts, func(batch *Batch) bool {
				if from, to := max(lo-seen, 0), min(hi-seen, batch.Len); from < to {
					more = emit(batch.slice(from, to))
				}
				seen += batch.Len
				return more && seen < hi
			})
			return more
		}}
	}}
}

// Union starts a pipeline with the rows of several, whose variables have the same names.
type Union struct {
	Branches []Pipeline
}

func (*Union) Describe() (name, detail string) { return "Union", "" }

func (u *Union) Bind(env *Env, _ *Source) *Source {
	branches := make([]*Source, len(u.Branches))
	for i, branch := range u.Branches {
		branches[i] = branch.Bind(env)
	}
	variables := slices.Clone(branches[0].Variables)
	for _, branch := range branches[1:] {
		for slot := range variables {
			variables[slot].Kind = variables[slot].Kind.Join(branch.Variables[slot].Kind)
		}
	}
	return &Source{Variables: variables, Blank: branches[0].Blank, Open: func(run *kernel.Run, argument *Batch) Stream {
		streams, ends, parts := make([]Stream, len(branches)), make([]int, len(branches)), 0
		for i, branch := range branches {
			streams[i] = branch.Open(run, argument)
			parts += streams[i].Parts
			ends[i] = parts
		}
		return Stream{Parts: parts, Part: func(part int, emit Emit) bool {
			i, _ := slices.BinarySearch(ends, part+1)
			return streams[i].Part(part-ends[i]+streams[i].Parts, emit)
		}}
	}}
}
