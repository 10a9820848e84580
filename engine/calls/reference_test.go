package calls

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

var rewrite = flag.Bool("rewrite", false, "write docs/calls.md from the table of calls")

const referencePath = "../../docs/calls.md"

func TestReferencePageIsCurrent(t *testing.T) {
	page := referencePage()
	if *rewrite {
		require.NoError(t, os.WriteFile(referencePath, []byte(page), 0o644))
	}
	written, err := os.ReadFile(referencePath)
	require.NoError(t, err)
	require.Equal(t, page, string(written), "run: go test ./engine/calls -run Reference -rewrite")
}

func referencePage() string {
	var page strings.Builder
	page.WriteString("# Reference of calls\n\n" +
		"Every function that `call()` may name. [Calls and algorithms](algorithms.md) shows how to use them.\n" +
		"`go test ./engine/calls -run Reference -rewrite` writes this page from the table that validates calls.\n\n" +
		"| Group | Calls |\n|---|---|\n")
	sections := slices.Concat(table(), []section{{"Only from Cypher", []*spec{networkxCall()}}})
	for _, section := range sections {
		var links []string
		for _, s := range section.specs {
			links = append(links, fmt.Sprintf("[%s](#%s)", s.name, strings.ReplaceAll(s.name, ".", "")))
		}
		fmt.Fprintf(&page, "| %s | %s |\n", section.title, strings.Join(links, ", "))
	}
	for _, section := range sections {
		fmt.Fprintf(&page, "\n## %s\n", section.title)
		for _, s := range section.specs {
			describe(&page, "### "+s.name, s)
			for _, variant := range s.variants {
				describe(&page, fmt.Sprintf("#### %s: %s", s.name, variant.name), variant)
			}
		}
	}
	return page.String()
}

func describe(page *strings.Builder, heading string, s *spec) {
	fmt.Fprintf(page, "\n%s\n\n%s", heading, s.doc)
	if s.aliases != nil {
		fmt.Fprintf(page, " Also called `%s`.", strings.Join(s.aliases, "`, `"))
	}
	if s.adds != "" {
		fmt.Fprintf(page, "\n\n**Columns added.** %s", s.adds)
	}
	page.WriteString("\n")
	rows, refused := parameterRows("", s.params)
	if rows != nil {
		fmt.Fprintf(page, "\n| Parameter | Type | Default | Meaning |\n|---|---|---|---|\n%s\n", strings.Join(rows, "\n"))
	}
	if refused != nil {
		fmt.Fprintf(page, "\nRefused: %s.\n", strings.Join(refused, ", "))
	}
}

func parameterRows(prefix string, params []param) (rows, refused []string) {
	for _, p := range params {
		fallback := ""
		if p.required {
			fallback = "required"
		} else if p.fallback != nil {
			fallback = "`" + string(value.AppendJSON(kernel.Background(), nil, p.fallback, nil)) + "`"
		}
		switch {
		case p.refused != "" && fallback != "":
			refused = append(refused, fmt.Sprintf("`%s%s` other than %s (%s)", prefix, p.name, fallback, p.refused))
		case p.refused != "":
			refused = append(refused, fmt.Sprintf("`%s%s` (%s)", prefix, p.name, p.refused))
		default:
			rows = append(rows, fmt.Sprintf("| `%s%s` | %s | %s | %s |", prefix, p.name, p.kind.name, fallback, p.doc))
		}
		innerRows, innerRefused := parameterRows(prefix+p.name+".", p.fields)
		rows, refused = append(rows, innerRows...), append(refused, innerRefused...)
	}
	return rows, refused
}
