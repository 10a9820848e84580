package expr

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// Concat returns the rows of each part in turn. Parts that read one column still do afterwards.
func Concat(run *kernel.Run, parts ...*Vector) *Vector {
	filled := slices.DeleteFunc(slices.Clone(parts), func(part *Vector) bool { return part.n == 0 })
	switch {
	case len(parts) == 0:
		return Constant(nil, 0)
	case len(filled) == 0:
		return parts[0]
	case len(filled) == 1:
		return filled[0]
	}
	n, kind := 0, value.NullKind
	var model *Vector
	alike := true
	for _, part := range filled {
		n, kind = n+part.n, kind.Join(part.kind)
		if model == nil && !part.isNullConstant() {
			model = part
		}
		alike = alike && (part.isNullConstant() || part.form == model.form && part.kind == model.kind && part.column == model.column)
	}
	if model == nil {
		return Constant(nil, n).Typed(kind)
	}
	if alike && (model.form == columnForm || model.form == elementForm) {
		return concatRows(run, filled, model, n)
	}
	if ints, valid, ok := concatNumbers(run, filled, n, (*Vector).ints); ok {
		return OfInts(ints, valid)
	}
	if kind == value.FloatKind {
		if floats, valid, ok := concatNumbers(run, filled, n, (*Vector).floats); ok {
			return OfFloats(floats, valid)
		}
	}
	values, owned, unfolded := temporary[value.Value](run, n)[:0], int64(0), int64(0)
	for _, part := range filled {
		run.Poll()
		boxed, bytes := part.unfold(run)
		if values, owned = kernel.Append(run, values, boxed), owned+part.owned; bytes > 0 {
			unfolded += bytes
			run.Admit(unfolded, whatGrows)
		}
	}
	joined := OfValues(run, values)
	joined.owned = max(joined.owned, owned+unfolded)
	return joined
}

func concatRows(run *kernel.Run, parts []*Vector, model *Vector, n int) *Vector {
	rows := temporary[uint32](run, n)[:0]
	for _, part := range parts {
		run.Poll()
		if part.rows != nil {
			rows = kernel.Append(run, rows, part.rows)
			continue
		}
		for i := range kernel.UpTo(run, part.n) {
			if part.isNullConstant() {
				rows = append(rows, kernel.None)
			} else {
				rows = append(rows, part.row(i))
			}
		}
	}
	return &Vector{n: n, kind: model.kind, form: model.form, column: model.column, rows: rows, owned: model.owned + kernel.SizeOf[uint32](n)}
}

func concatNumbers[T number](run *kernel.Run, parts []*Vector, n int, read func(*Vector, *kernel.Run) (numbers[T], bool)) (values []T, valid kernel.Bitmap, ok bool) {
	for _, part := range parts {
		run.Poll()
		typed, ok := read(part, run)
		if !ok {
			return nil, nil, false
		}
		if values == nil {
			values = temporary[T](run, n)[:0]
		}
		for i := range kernel.UpTo(run, part.n) {
			if !typed.has(i) {
				valid = withNull(valid, n, len(values))
			}
			values = append(values, typed.at(i))
		}
	}
	return values, valid, true
}
