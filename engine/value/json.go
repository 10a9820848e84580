package value

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// KindKey is the field metadata, and the key of a JSON object, that says "node", "edge" or "path".
// In JSON it also says "float" of NaN and the infinities, whose text is then under "value".
const KindKey = "gfql.kind"

// AppendJSON appends v as JSON. A float never reads as an integer, a temporal value is its text and
// bytes are base64. expand turns a node, edge or path into a Map; it may be nil if v holds none.
func AppendJSON(run *kernel.Run, out []byte, v Value, expand func(Value) Map) []byte {
	switch v := v.(type) {
	case nil:
		return append(out, "null"...)
	case Node, Edge, Path:
		return AppendJSON(run, out, expand(v), expand)
	case Bytes:
		return appendBase64(run, out, v)
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return AppendJSON(run, out, Map{[]string{KindKey, "value"}, []Value{"float", FormatFloat(v)}}, nil)
		}
	case List:
		out = append(out, '[')
		for i, item := range v {
			out = AppendJSON(run, separate(run, out, i), item, expand)
		}
		return append(out, ']')
	case Map:
		out = append(out, '{')
		for i, key := range v.Keys {
			out = append(appendQuoted(run, separate(run, out, i), key), ':')
			out = AppendJSON(run, out, v.Values[i], expand)
		}
		return append(out, '}')
	}
	text, _ := Text(v)
	if kind := KindOf(v); kind == BoolKind || kind.IsNumber() {
		return append(out, text...)
	}
	return appendQuoted(run, out, text)
}

// roomInJSON polls, and keeps so much room in a long text that append seldom has to move it.
func roomInJSON(run *kernel.Run, out []byte, more int) []byte {
	run.Poll()
	run.Admit(2*int64(len(out)+more), "JSON text")
	return kernel.Room(run, out, min(len(out)/8, 1<<20)+more)
}

func appendBase64(run *kernel.Run, out []byte, bytes Bytes) []byte {
	const piece = 3 << 10 // whole groups, so only the last is padded
	out = append(out, '"')
	for at := 0; at < len(bytes); at += piece {
		out = base64.StdEncoding.AppendEncode(roomInJSON(run, out, 0), []byte(bytes[at:min(at+piece, len(bytes))]))
	}
	return append(out, '"')
}

func separate(run *kernel.Run, out []byte, i int) []byte {
	if i&255 == 0 {
		out = roomInJSON(run, out, 0)
	}
	if i > 0 {
		return append(out, ',')
	}
	return out
}

func appendQuoted(run *kernel.Run, out []byte, text string) []byte {
	const hex = "0123456789abcdef"
	out = append(out, '"')
	for i := range len(text) {
		if i&0xfff == 0 {
			out = roomInJSON(run, out, min(len(text)-i, 0x1000))
		}
		switch c := text[i]; {
		case c == '"' || c == '\\':
			out = append(out, '\\', c)
		case c < ' ':
			out = append(out, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		default:
			out = append(out, c)
		}
	}
	return append(out, '"')
}

// ParseJSON reads a cell of an arrow.json column.
func ParseJSON(run *kernel.Run, text string) (Value, error) {
	run.Admit(BoxBytes*int64(len(text)), "a JSON cell")
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	v, err := decodeJSON(run, decoder, 0)
	if _, after := decoder.Token(); err != nil || !errors.Is(after, io.EOF) {
		return nil, diag.InvalidArrow.New("a cell of a JSON column is not JSON: %s", Quote(text))
	}
	return v, nil
}

func decodeJSON(run *kernel.Run, decoder *json.Decoder, depth int) (Value, error) {
	run.Poll()
	token, err := decoder.Token()
	switch token := token.(type) {
	case json.Number:
		if whole, err := token.Int64(); err == nil {
			return whole, nil
		}
		if large, err := strconv.ParseUint(string(token), 10, 64); err == nil {
			return large, nil
		}
		return token.Float64()
	case json.Delim:
		if depth >= MaxDepth {
			diag.Abort(tooDeep())
		}
		items := List{}
		for decoder.More() {
			item, err := decodeJSON(run, decoder, depth+1)
			if err != nil {
				return nil, err
			}
			items = append(items, item)
		}
		if _, err := decoder.Token(); err != nil || token == '[' {
			return items, err
		}
		return objectOf(items), nil
	}
	return token, err
}

// objectOf reads keys and values in turn.
func objectOf(items List) Value {
	keys, values := make([]string, len(items)/2), make([]Value, len(items)/2)
	for i := range keys {
		keys[i], values[i] = items[2*i].(string), items[2*i+1]
	}
	if len(keys) == 2 && keys[0] == KindKey && values[0] == "float" {
		text, _ := values[1].(string)
		if float, err := strconv.ParseFloat(text, 64); err == nil {
			return float
		}
	}
	return NewMap(keys, values)
}

// NewMap pairs keys with values. A repeated key keeps its first place and its last value.
func NewMap(keys []string, values []Value) Map {
	m := Map{make([]string, 0, len(keys)), make([]Value, 0, len(keys))}
	places := make(map[string]int, len(keys))
	for i, key := range keys {
		if place, repeated := places[key]; repeated {
			m.Values[place] = values[i]
			continue
		}
		places[key] = len(m.Keys)
		m.Keys, m.Values = append(m.Keys, key), append(m.Values, values[i])
	}
	return m
}
