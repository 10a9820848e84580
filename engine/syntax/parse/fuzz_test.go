package parse_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/syntax/pandas"
	"github.com/graphistry/libgfql/engine/syntax/parse"
	"github.com/graphistry/libgfql/engine/syntax/text"
	"github.com/graphistry/libgfql/engine/syntax/wire"
)

// seed adds the inputs of a file of cases.
func seed(f *testing.F, file string) {
	content, err := os.ReadFile(filepath.Join("testdata", "cases", file))
	require.NoError(f, err)
	for block := range strings.SplitSeq(string(content), "\n\n") {
		if head, _, isCase := strings.Cut(block, "\n----"); isCase {
			_, input, _ := strings.Cut(head, "\n")
			f.Add(input)
		}
	}
}

// accepted reports whether there was no error, and fails on one that is not the input's fault.
func accepted(t *testing.T, source string, err error) bool {
	if err != nil {
		fault := diag.Coded(err)
		require.NotEqual(t, diag.Internal, fault.Kind, fault.Message)
		require.LessOrEqual(t, int(fault.Pos), len(source)+1)
		require.Equal(t, fault.Pos != diag.NoPos, fault.Locate(source).Position.Line > 0)
	}
	return err == nil
}

func fuzzSteps(f *testing.F, parser func(*kernel.Run, string) (syntax.Step, error)) {
	f.Fuzz(func(t *testing.T, source string) {
		step, err := parser(kernel.Background(), source)
		if accepted(t, source, err) {
			require.NotEqual(t, "()", describe(step))
		}
		if call, ok := step.(*syntax.Call); ok {
			_, err = wire.Hop(call, &syntax.Gauge{Run: kernel.Background()})
			accepted(t, source, err)
		}
		_, err = parse.Query(kernel.Background(), source)
		accepted(t, source, err)
	})
}

func FuzzWire(f *testing.F) {
	seed(f, "wire.txt")
	fuzzSteps(f, wire.Parse)
}

func FuzzText(f *testing.F) {
	seed(f, "text.txt")
	fuzzSteps(f, text.Parse)
}

func FuzzPandas(f *testing.F) {
	seed(f, "pandas.txt")
	f.Fuzz(func(t *testing.T, source string) {
		e, err := pandas.Parse(source, document.Place{Content: diag.PosAt(0)}, &syntax.Gauge{Run: kernel.Background()})
		if accepted(t, source, err) {
			require.NotEmpty(t, syntax.Format(e))
		}
	})
}

// FuzzCypher also holds the parser to the printer: what is printed parses back to the same tree.
func FuzzCypher(f *testing.F) {
	seed(f, "cypher.txt")
	seed(f, "expressions.txt")
	f.Fuzz(func(t *testing.T, source string) {
		for _, source := range []string{source, "RETURN " + source} {
			query, err := cypher.Parse(kernel.Background(), source)
			if !accepted(t, source, err) {
				continue
			}
			printed := syntax.FormatCypher(query)
			if again, err := cypher.Parse(kernel.Background(), printed); accepted(t, printed, err) {
				require.Equal(t, printed, syntax.FormatCypher(again))
			}
		}
	})
}
