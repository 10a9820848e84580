package frame

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// NewStrings copies values, which are UTF-8, into a string array. valid is nil when none is null.
func NewStrings(run *kernel.Run, values []string, valid kernel.Bitmap) *Array {
	builder := NewStringBuilder(run, len(values))
	for i, value := range values {
		if valid == nil || valid.Has(uint32(i)) {
			builder.Append(value)
		} else {
			builder.AppendNull()
		}
	}
	return builder.Array()
}

// StringBuilder makes a string or binary array a row at a time, within the run's budget.
type StringBuilder struct {
	run     *kernel.Run
	data    []byte
	offsets []int64
	// nulls has a set bit for each null, and ends at the word of the last.
	nulls kernel.Bitmap
}

const built = "a column of text"

// NewStringBuilder returns a builder with room for so many rows; it grows if there are more.
func NewStringBuilder(run *kernel.Run, rows int) *StringBuilder {
	return &StringBuilder{run: run, offsets: kernel.Make[int64](run, rows+1, built)[:1]}
}

// Len returns the number of rows so far.
func (b *StringBuilder) Len() int { return len(b.offsets) - 1 }

// Append adds a row.
func (b *StringBuilder) Append(text string) {
	b.data = kernel.AppendText(b.run, kernel.Grow(b.run, b.data, len(text), built), text)
	b.endRow()
}

// AppendBytes adds a row.
func (b *StringBuilder) AppendBytes(text []byte) {
	b.data = kernel.AppendText(b.run, kernel.Grow(b.run, b.data, len(text), built), text)
	b.endRow()
}

// AppendNull adds a null row.
func (b *StringBuilder) AppendNull() {
	b.coverRows(b.Len() + 1)
	b.nulls.Set(uint32(b.Len()))
	b.endRow()
}

func (b *StringBuilder) coverRows(rows int) {
	b.nulls = kernel.Grow(b.run, b.nulls, kernel.Words(rows)-len(b.nulls), built)[:kernel.Words(rows)]
}

func (b *StringBuilder) endRow() {
	if len(b.offsets)%kernel.BlockRows == 0 {
		b.run.Poll()
	}
	b.offsets = append(kernel.Grow(b.run, b.offsets, 1, built), int64(len(b.data)))
}

// Array ends the building, and returns the rows as string, or as large_string if they need it.
func (b *StringBuilder) Array() *Array {
	return b.finish(arrow.BinaryTypes.String, arrow.BinaryTypes.LargeString)
}

// Binary ends the building, and returns the rows as binary, or as large_binary if they need it.
func (b *StringBuilder) Binary() *Array {
	return b.finish(arrow.BinaryTypes.Binary, arrow.BinaryTypes.LargeBinary)
}

func (b *StringBuilder) finish(small, large arrow.DataType) *Array {
	out := &Array{Type: large, Len: b.Len(), Data: b.data, Offsets: kernel.Cast[byte](b.offsets)}
	if len(b.data) <= maxOffset32 {
		narrow := kernel.MakeRaw[int32](b.run, len(b.offsets), built)
		for i, offset := range kernel.Along(b.run, b.offsets) {
			narrow[i] = int32(offset)
		}
		b.run.Refund(kernel.SizeOf[int64](cap(b.offsets)))
		out.Type, out.Offsets = small, kernel.Cast[byte](narrow)
	}
	if b.nulls != nil {
		b.coverRows(out.Len)
		for i, word := range b.nulls {
			b.nulls[i] = ^word
		}
		b.nulls.Trim(out.Len)
		out.Valid = BitsOf(b.nulls)
	}
	return out
}
