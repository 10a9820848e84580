package frame

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// FromArrow views an arrow-go array without copying or retaining it, and without checking its
// contents, which ImportColumn does. An extension array becomes its storage.
func FromArrow(from arrow.Array) *Array { return fromData(from.Data()) }

func fromData(data arrow.ArrayData) *Array {
	out := &Array{Type: storageType(data.DataType()), Len: data.Offset() + data.Len()}
	buffers := make([][]byte, max(3, len(data.Buffers())))
	for i, buffer := range data.Buffers() {
		if buffer != nil {
			buffers[i] = buffer.Bytes()
		}
	}
	kind, _, offsetWidth := layoutOf(out.Type)
	if data.NullN() != 0 && len(buffers[0]) > 0 && kind.hasValidity() {
		out.Valid.Bytes = buffers[0]
	}
	switch kind {
	case boolLayout:
		out.Bools.Bytes = buffers[1]
	case textLayout, listLayout:
		out.Offsets, out.Data = buffers[1], buffers[2]
		if out.Len == 0 {
			out.Offsets = make([]byte, offsetWidth)
		}
	case viewLayout:
		out.Data, out.Buffers = buffers[1], buffers[2:max(2, len(data.Buffers()))]
	case listViewLayout:
		out.Offsets, out.Buffers = buffers[1], buffers[2:3]
	case denseUnionLayout:
		out.Data, out.Offsets = buffers[1], buffers[2]
	case dictionaryLayout:
		out.Data, out.Dictionary = buffers[1], emptyOf(out.Type.(*arrow.DictionaryType).ValueType)
		if dictionary, _ := data.Dictionary().(*array.Data); dictionary != nil {
			out.Dictionary = fromData(dictionary)
		}
	default:
		out.Data = buffers[1]
	}
	for _, child := range data.Children() {
		out.Children = append(out.Children, fromData(child))
	}
	out.checkShape()
	return out.Slice(data.Offset(), out.Len)
}

func emptyOf(dataType arrow.DataType) *Array {
	return NullsOf(kernel.Background(), storageType(dataType), 0)
}

func storageType(dataType arrow.DataType) arrow.DataType {
	if extension, ok := dataType.(arrow.ExtensionType); ok {
		return extension.StorageType()
	}
	return dataType
}

// storageField moves an extension type into the field's metadata, where Arrow's formats keep it.
func storageField(field arrow.Field) arrow.Field {
	if extension, ok := field.Type.(arrow.ExtensionType); ok {
		entries := field.Metadata.ToMap()
		entries["ARROW:extension:name"], entries["ARROW:extension:metadata"] = extension.ExtensionName(), extension.Serialize()
		field.Type, field.Metadata = extension.StorageType(), arrow.MetadataFrom(entries)
	}
	return field
}

// FromTable views an arrow-go table without copying or retaining it.
func FromTable(table arrow.Table) (viewed *Table, err error) {
	defer diag.Catch(&err)
	schema, rows := table.Schema(), table.NumRows()
	if rows >= kernel.None {
		return nil, diag.LimitExceeded.New("a table has %d rows, and the limit is %d", rows, kernel.None-1)
	}
	columns := make([]*Column, schema.NumFields())
	for i, field := range schema.Fields() {
		var chunks []*Array
		left := int(rows)
		for _, chunk := range table.Column(i).Data().Chunks() {
			kept := min(left, chunk.Len())
			chunks, left = append(chunks, FromArrow(chunk).Slice(0, kept)), left-kept
		}
		if left > 0 {
			malformed("column %q has fewer rows than its table", field.Name)
		}
		columns[i] = ImportColumn(storageField(field), chunks)
	}
	return &Table{Columns: columns, Len: int(rows), Metadata: schema.Metadata()}, nil
}

// ToArrow views a checked array as one of arrow-go's. It aborts on a NarrowDecimal, which arrow-go lacks.
func ToArrow(from *Array) arrow.Array { return array.MakeFromData(toData(from, from.Type)) }

func toData(a *Array, dataType arrow.DataType) *array.Data {
	if _, narrow := a.Type.(*NarrowDecimal); narrow {
		diag.Abort(diag.Unsupported.New("arrow-go has no %s", a.Type))
	}
	buffers := [][]byte{a.Valid.fromBitZero(a.Len)}
	switch kind, _, _ := layoutOf(a.Type); kind {
	case boolLayout:
		buffers = append(buffers, a.Bools.fromBitZero(a.Len))
	case fixedLayout, dictionaryLayout, viewLayout, sparseUnionLayout:
		buffers = append(append(buffers, a.Data), a.Buffers...)
	case textLayout:
		buffers = append(buffers, a.Offsets, a.Data)
	case listLayout, listViewLayout:
		buffers = append(append(buffers, a.Offsets), a.Buffers...)
	case denseUnionLayout:
		buffers = append(buffers, a.Data, a.Offsets)
	default:
	}
	wrapped := make([]*memory.Buffer, len(buffers))
	for i, buffer := range buffers {
		if i > 0 || buffer != nil {
			wrapped[i] = memory.NewBufferBytes(buffer)
		}
	}
	var children []arrow.ArrayData
	for i, field := range ChildFields(a.Type) {
		children = append(children, toData(a.Children[i], field.Type))
	}
	if a.Dictionary != nil {
		return array.NewDataWithDictionary(dataType, a.Len, wrapped, a.NullCount(), 0, toData(a.Dictionary, a.Dictionary.Type))
	}
	return array.NewData(dataType, a.Len, wrapped, children, a.NullCount(), 0)
}

func (b Bits) fromBitZero(n int) []byte {
	if b.Offset == 0 {
		return b.Bytes
	}
	shifted := kernel.NewBitmap(n)
	b.CopyTo(shifted, 0, n)
	return kernel.Cast[byte](shifted)
}

// Schema returns the fields and metadata of the table.
func (t *Table) Schema() *arrow.Schema {
	fields := make([]arrow.Field, len(t.Columns))
	for i, column := range t.Columns {
		fields[i] = column.Field
	}
	return arrow.NewSchema(fields, &t.Metadata)
}

// ToArrow materialises the table as one of arrow-go's.
func (t *Table) ToArrow(run *kernel.Run) arrow.Table {
	columns := make([]arrow.Column, len(t.Columns))
	for i, chunks := range (gatherer{run: run}).materialize(t.Columns, t.Len) {
		arrays := make([]arrow.Array, len(chunks))
		for c, chunk := range chunks {
			arrays[c] = ToArrow(chunk)
		}
		field := t.Columns[i].Field
		columns[i] = *arrow.NewColumn(field, arrow.NewChunked(field.Type, arrays))
	}
	return array.NewTable(t.Schema(), columns, int64(t.Len))
}
