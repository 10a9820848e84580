package arrowc

// #include "owner.h"
import "C"

import (
	"encoding/binary"
	"hash/maphash"
	"strings"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/cdata"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// node is what the C interface says of one field.
type node struct {
	format, name string
	metadata     []byte
	flags        int64
	children     []arrow.Field
	dictionary   *arrow.Field
}

func tableNode(table *frame.Table) node {
	fields := make([]arrow.Field, len(table.Columns))
	for i, column := range table.Columns {
		fields[i] = column.Field
	}
	return node{format: "+s", metadata: encodeMetadata(table.Metadata), children: fields}
}

func fieldNode(field *arrow.Field) node {
	n := node{format: formatOf(field.Type), name: field.Name, children: frame.ChildFields(field.Type)}
	if field.Nullable {
		n.flags |= C.ARROW_FLAG_NULLABLE
	}
	own := field.Metadata
	switch t := field.Type.(type) {
	case *arrow.MapType:
		// arrow-go calls the entries nullable, which the format forbids.
		n.children[0].Name, n.children[0].Nullable = "entries", false
		if t.KeysSorted {
			n.flags |= C.ARROW_FLAG_MAP_KEYS_SORTED
		}
	case *arrow.DictionaryType:
		n.dictionary = &arrow.Field{Type: t.ValueType, Nullable: true}
		own, n.dictionary.Metadata = splitDictionaryMetadata(own)
		if t.Ordered {
			n.flags |= C.ARROW_FLAG_DICTIONARY_ORDERED
		}
	}
	n.metadata = encodeMetadata(own)
	return n
}

func splitDictionaryMetadata(both arrow.Metadata) (own, entries arrow.Metadata) {
	var keys, values [2][]string
	for i, key := range both.Keys() {
		side := 0
		if rest, found := strings.CutPrefix(key, dictionaryPrefix); found {
			side, key = 1, rest
		}
		keys[side], values[side] = append(keys[side], key), append(values[side], both.Values()[i])
	}
	return arrow.NewMetadata(keys[0], values[0]), arrow.NewMetadata(keys[1], values[1])
}

func encodeMetadata(metadata arrow.Metadata) []byte {
	if metadata.Len() == 0 {
		return nil
	}
	encoded := binary.NativeEndian.AppendUint32(nil, uint32(metadata.Len()))
	for i, key := range metadata.Keys() {
		for _, text := range [...]string{key, metadata.Values()[i]} {
			encoded = append(binary.NativeEndian.AppendUint32(encoded, uint32(len(text))), text...)
		}
	}
	return encoded
}

// charge books a field. A result can repeat one with a long name or many children any number of times.
func (n node) charge(run *kernel.Run) {
	run.Poll()
	run.Charge(structBytes+int64(len(n.format)+len(n.name)+len(n.metadata)), "the schema of "+exported)
}

// ExportSchema describes a table's batches. out must be zeroed.
func ExportSchema(run *kernel.Run, table *frame.Table, out *cdata.CArrowSchema) {
	w := &writer{run: run}
	w.open()
	defer w.release()
	root := &zeroed[C.struct_ArrowSchema](&w.arena, 1)[0]
	w.schema(tableNode(table), root)
	retain(w.owner, w.structs)
	*(*C.struct_ArrowSchema)(unsafe.Pointer(out)) = *root
}

func (w *writer) schema(from node, out *C.struct_ArrowSchema) {
	if strings.ContainsRune(from.name, 0) {
		diag.Abort(diag.InvalidValue.New("the column name %q has a NUL, which Arrow's C interface cannot carry", from.name))
	}
	from.charge(w.run)
	w.structs++
	out.format, out.name, out.flags = w.text(from.format), w.text(from.name), C.int64_t(from.flags)
	out.release, out.private_data = (*[0]byte)(C.owner_release_schema), unsafe.Pointer(w.owner)
	if from.metadata != nil {
		out.metadata = w.text(string(from.metadata))
	}
	if count := len(from.children); count > 0 {
		children, slots := zeroed[C.struct_ArrowSchema](&w.arena, count), zeroed[*C.struct_ArrowSchema](&w.arena, count)
		for i := range from.children {
			slots[i] = &children[i]
			w.schema(fieldNode(&from.children[i]), slots[i])
		}
		out.n_children, out.children = C.int64_t(count), &slots[0]
	}
	if from.dictionary != nil {
		out.dictionary = &zeroed[C.struct_ArrowSchema](&w.arena, 1)[0]
		w.schema(fieldNode(from.dictionary), out.dictionary)
	}
}

func (w *writer) text(text string) *C.char {
	bytes := w.allocate(len(text) + 1)
	bytes[copy(bytes, text)] = 0
	return (*C.char)(unsafe.Pointer(&bytes[0]))
}

var schemaSeed = maphash.MakeSeed()

// SchemaID returns a seeded hash of all that ExportSchema would say, and charges as that would. It is never 0.
func SchemaID(run *kernel.Run, table *frame.Table) uint64 {
	var room [512]byte
	encoded := node{metadata: encodeMetadata(table.Metadata)}.appendTo(run, room[:0])
	for _, column := range table.Columns {
		encoded = fieldNode(&column.Field).appendTo(run, encoded)
	}
	return maphash.Bytes(schemaSeed, encoded) | 1
}

// appendTo encodes a field so that different ones never have the same bytes.
func (n node) appendTo(run *kernel.Run, out []byte) []byte {
	n.charge(run)
	children := n.children
	if n.dictionary != nil {
		children = []arrow.Field{*n.dictionary}
	}
	for _, number := range [...]int{len(n.format), len(n.name), len(n.metadata), int(n.flags), len(children)} {
		out = binary.AppendUvarint(out, uint64(number))
	}
	out = append(append(append(out, n.format...), n.name...), n.metadata...)
	for i := range children {
		out = fieldNode(&children[i]).appendTo(run, out)
	}
	return out
}
