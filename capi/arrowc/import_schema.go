package arrowc

// #include "owner.h"
import "C"

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
)

const (
	maxSchemaDepth = 64
	// maxFields also ends a schema whose branches share their children.
	maxFields = 1 << 20
	// dictionaryPrefix marks, in a field's metadata, that of its dictionary's values, for which
	// arrow-go's types have no place.
	dictionaryPrefix = "gfql.dictionary."
)

func (r *reader) schema(schema *C.struct_ArrowSchema) {
	if format := r.format(schema); format != "+s" {
		diag.Abort(diag.InvalidArrow.New("%s is a single column of format %q", r.what, format).
			Suggest("Pass a table: a struct array, or a stream of them"))
	}
	r.metadata = arrow.NewMetadata(r.pairs(schema))
	r.fields = r.children(schema, 0)
	r.column = nil
	r.chunks = make([][]*frame.Array, len(r.fields))
}

func (r *reader) format(schema *C.struct_ArrowSchema) string {
	if schema == nil || schema.release == nil {
		r.fail("a schema is missing or has been released")
	}
	return r.text(&schema.format)
}

func (r *reader) text(slot **C.char) string {
	text := C.GoString(follow(slot))
	if !utf8.ValidString(text) {
		r.fail("%q in its schema is not UTF-8", text)
	}
	return text
}

func (r *reader) children(schema *C.struct_ArrowSchema, depth int) []arrow.Field {
	if schema.n_children < 0 {
		r.fail("a schema has %d children", schema.n_children)
	}
	if int(schema.n_children) > maxFields-r.fieldCount {
		diag.Abort(diag.LimitExceeded.New("%s has more than %d fields", r.what, maxFields))
	}
	r.fieldCount += int(schema.n_children)
	fields := make([]arrow.Field, schema.n_children)
	for i := range fields {
		if depth == 0 {
			r.run.Poll()
			r.column = &fields[i].Name
		}
		r.field(followNth(&schema.children, i), &fields[i], depth+1)
	}
	return fields
}

func (r *reader) field(schema *C.struct_ArrowSchema, field *arrow.Field, depth int) {
	if depth > maxSchemaDepth {
		diag.Abort(diag.LimitExceeded.New("%s is nested more than %d deep", r.place(), maxSchemaDepth))
	}
	format := r.format(schema)
	field.Name = r.text(&schema.name)
	field.Nullable = schema.flags&C.ARROW_FLAG_NULLABLE != 0
	keys, values := r.pairs(schema)
	bytes := len(format) + len(field.Name)
	for i, key := range keys {
		bytes += len(key) + len(values[i])
	}
	// Branches may share their children, and so one long text may be copied for every field.
	r.run.Charge(int64(bytes), "the schema of a table")

	if children := r.children(schema, depth); strings.HasPrefix(format, "+") {
		field.Type = r.nestedType(format, children, schema.flags)
	} else if len(children) == 0 {
		field.Type = leafType(format)
	}
	if field.Type == nil {
		r.fail("no type has the format %q and %d children", format, schema.n_children)
	}

	if dictionary := follow(&schema.dictionary); dictionary != nil {
		if !arrow.IsInteger(field.Type.ID()) {
			r.fail("its dictionary indices are %s", field.Type)
		}
		var entries arrow.Field
		r.field(dictionary, &entries, depth+1)
		ordered := schema.flags&C.ARROW_FLAG_DICTIONARY_ORDERED != 0
		field.Type = &arrow.DictionaryType{IndexType: field.Type, ValueType: entries.Type, Ordered: ordered}
		for i, key := range entries.Metadata.Keys() {
			keys, values = append(keys, dictionaryPrefix+key), append(values, entries.Metadata.Values()[i])
		}
	}
	if len(keys) > 0 {
		field.Metadata = arrow.NewMetadata(keys, values)
	}
}

// nestedType returns nil if the format is malformed or does not fit the children.
func (r *reader) nestedType(format string, children []arrow.Field, flags C.int64_t) arrow.DataType {
	kind, parameters, _ := strings.Cut(format, ":")
	switch {
	case format == "+s":
		return arrow.StructOf(children...)
	case kind == "+ud":
		return unionType(arrow.DenseMode, children, integers(parameters))
	case kind == "+us":
		return unionType(arrow.SparseMode, children, integers(parameters))
	case format == "+r" && len(children) == 2:
		if runs := arrow.RunEndEncodedOf(children[0].Type, children[1].Type); runs.ValidRunEndsType(runs.RunEnds()) {
			runs.ValueNullable = children[1].Nullable
			return runs
		}
	case len(children) != 1:
	case format == "+l":
		return arrow.ListOfField(children[0])
	case format == "+L":
		return arrow.LargeListOfField(children[0])
	case format == "+vl":
		return arrow.ListViewOfField(children[0])
	case format == "+vL":
		return arrow.LargeListViewOfField(children[0])
	case format == "+m":
		return mapType(children[0].Type, flags&C.ARROW_FLAG_MAP_KEYS_SORTED != 0)
	case kind == "+w":
		size := integers(parameters)
		if slices.Equal(size, []int32{0}) {
			diag.Abort(diag.Unsupported.New("%s holds fixed-size lists of size 0", r.place()).Suggest("Cast it to a list"))
		}
		if len(size) == 1 && size[0] > 0 {
			return arrow.FixedSizeListOfField(size[0], children[0])
		}
	}
	return nil
}

func unionType(mode arrow.UnionMode, children []arrow.Field, numbers []int32) arrow.DataType {
	if len(numbers) != len(children) {
		return nil
	}
	codes := make([]arrow.UnionTypeCode, 0, len(numbers))
	for _, number := range numbers {
		code := arrow.UnionTypeCode(number)
		if number < 0 || number > int32(arrow.MaxUnionTypeCode) || slices.Contains(codes, code) {
			return nil
		}
		codes = append(codes, code)
	}
	return arrow.UnionOf(mode, children, codes)
}

func mapType(entries arrow.DataType, sorted bool) arrow.DataType {
	pair, ok := entries.(*arrow.StructType)
	if !ok || pair.NumFields() != 2 {
		return nil
	}
	key, item := pair.Field(0), pair.Field(1)
	made := arrow.MapOfWithMetadata(key.Type, key.Metadata, item.Type, item.Metadata)
	made.SetItemNullable(item.Nullable)
	made.KeysSorted = sorted
	return made
}

// pairs reads metadata: a count, then each key and value after its length, all counts native int32.
func (r *reader) pairs(schema *C.struct_ArrowSchema) (keys, values []string) {
	at := unsafe.Pointer(follow(&schema.metadata))
	if at == nil {
		return nil, nil
	}
	take := func(size int) []byte {
		bytes := unsafe.Slice((*byte)(at), size)
		at = unsafe.Add(at, size)
		return bytes
	}
	count := func() int {
		n := int(int32(binary.NativeEndian.Uint32(take(4))))
		if n < 0 {
			r.fail("its metadata has a length of %d", n)
		}
		return n
	}
	text := func() string {
		size := count()
		r.run.Charge(int64(size+int(unsafe.Sizeof(""))), "the metadata of a table")
		return string(take(size))
	}
	for range count() {
		keys, values = append(keys, text()), append(values, text())
	}
	return keys, values
}
