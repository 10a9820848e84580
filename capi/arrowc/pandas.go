package arrowc

import (
	"encoding/json"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
)

// pandasKey is the table metadata in which pyarrow notes each column's pandas dtype, by name.
// Converting back trusts the note, and so would turn a boolean that replaced a text column into text.
const pandasKey = "pandas"

// pandasNote is the note of an imported table, with the columns that it was true of.
type pandasNote struct {
	text   string
	fields []arrow.Field
}

// WithTrueNotes returns the table, less whatever its pandas note says of columns that have since
// been replaced by ones of another type.
func (in *Inputs) WithTrueNotes(table *frame.Table) *frame.Table {
	at := table.Metadata.FindKey(pandasKey)
	if at < 0 {
		return table
	}
	text := table.Metadata.Values()[at]
	known := slices.IndexFunc(in.notes, func(note pandasNote) bool { return note.text == text })
	if known < 0 {
		return table
	}
	replaced := in.notes[known].replacedIn(table)
	var note map[string]any
	if len(replaced) == 0 || json.Unmarshal([]byte(text), &note) != nil {
		return table
	}
	entries, _ := note["columns"].([]any)
	for _, entry := range entries {
		column, _ := entry.(map[string]any)
		if name, ok := column["field_name"].(string); ok && replaced[name] {
			column["pandas_type"], column["numpy_type"], column["metadata"] = "object", "object", nil
		}
	}
	values := slices.Clone(table.Metadata.Values())
	values[at] = string(diag.Must(json.Marshal(note)))
	return &frame.Table{Columns: table.Columns, Len: table.Len, Metadata: arrow.NewMetadata(table.Metadata.Keys(), values)}
}

func (n pandasNote) replacedIn(table *frame.Table) map[string]bool {
	// Most results start with their input's columns, unchanged.
	same := 0
	for same < min(len(n.fields), len(table.Columns)) &&
		n.fields[same].Name == table.Columns[same].Field.Name && n.fields[same].Type == table.Columns[same].Field.Type {
		same++
	}
	if same == len(n.fields) {
		return nil
	}
	now, replaced := map[string]arrow.DataType{}, map[string]bool{}
	for _, column := range table.Columns[same:] {
		now[column.Field.Name] = column.Field.Type
	}
	for _, field := range n.fields[same:] {
		if dataType, ok := now[field.Name]; ok && !arrow.TypeEqual(dataType, field.Type) {
			replaced[field.Name] = true
		}
	}
	return replaced
}
