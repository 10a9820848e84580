// Package parse tells the three query forms apart, and hands a query to the parser for its form.
package parse

import (
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/syntax/text"
	"github.com/graphistry/libgfql/engine/syntax/wire"
)

const space = " \t\r\n"

// Query parses wire JSON, the text form or Cypher.
func Query(run *kernel.Run, source string) (syntax.Step, error) {
	start := strings.TrimLeft(source, space)
	if start == "" {
		return nil, diag.Syntax.New("the query is empty").Suggest("Write a chain such as [n()], or Cypher such as MATCH (n) RETURN n")
	}
	if inner := strings.TrimLeft(start, "[{"+space); len(inner) < len(start) && (inner == "" || strings.IndexByte(`"]}`, inner[0]) >= 0) {
		return jsonOrText(run, source)
	}
	if strings.HasPrefix(start, "unwind(") {
		return textOrCypher(run, source)
	}
	if isTextForm(start) {
		return text.Parse(run, source)
	}
	return asCypher(run, source)
}

// isTextForm reports whether a query starts with a bracket, a comment, a builder or an option.
func isTextForm(start string) bool {
	first := start[:syntax.WordLength(start)]
	rest := strings.TrimLeft(start[len(first):], space)
	switch {
	case first == "":
		return strings.IndexByte("[{#", start[0]) >= 0
	case strings.HasPrefix(rest, "("):
		adjacent := len(first)+len(rest) == len(start)
		return adjacent && (first == "call" || !cypher.StartsClause(first))
	}
	return (strings.HasPrefix(rest, "=") || strings.HasPrefix(rest, ".")) && !cypher.StartsClause(first)
}

func asCypher(run *kernel.Run, source string) (syntax.Step, error) {
	query, err := cypher.Parse(run, source)
	if err != nil {
		return nil, err
	}
	return query, nil
}

// textOrCypher parses what starts with unwind(, which both forms can.
func textOrCypher(run *kernel.Run, source string) (syntax.Step, error) {
	step, textErr := text.Parse(run, source)
	if textErr == nil {
		return step, nil
	}
	step, cypherErr := asCypher(run, source)
	if cypherErr == nil {
		return step, nil
	}
	return nil, likelier(textErr, cypherErr)
}

// jsonOrText parses what starts like JSON, as {"a": n()} does too.
func jsonOrText(run *kernel.Run, source string) (syntax.Step, error) {
	root, jsonErr := document.ReadJSON(run, source)
	if jsonErr == nil {
		return wire.Decode(run, root)
	}
	if !diag.Syntax.Has(jsonErr) {
		return nil, jsonErr
	}
	step, textErr := text.Parse(run, source)
	if textErr == nil {
		return step, nil
	}
	return nil, likelier(jsonErr, textErr)
}

// likelier picks between two parsers' errors: that of the one which got further, else the first.
func likelier(first, second error) error {
	if diag.IsStop(first) || diag.Syntax.Has(second) && diag.Coded(second).Pos <= diag.Coded(first).Pos {
		return first
	}
	return second
}
