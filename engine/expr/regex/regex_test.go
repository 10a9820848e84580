package regex_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/regex"
	"github.com/graphistry/libgfql/engine/kernel"
)

func search(pattern string, flags regex.Flags, text string) (found bool, err error) {
	defer diag.Catch(&err)
	run := kernel.Background()
	return diag.Must(regex.Compile(run, pattern, flags, kernel.Anywhere)).Match(run, text), nil
}

func TestPythonsDialect(t *testing.T) {
	for _, c := range []struct {
		pattern string
		flags   regex.Flags
		yes, no string
	}{
		{`^\w+$`, 0, "é_٣\n", "é-"},
		{`^\w+$`, regex.ASCII, "e_3", "é"},
		{`\d\s`, 0, "٣\u00a0", "² "},
		{`^[^\W\d]+\Z`, 0, "éa", "a\n"},
		{`\bau\b`, 0, "café au", "éau"},
		{`(a$)\n`, 0, "a\n", "a\n\n"},
		{`^b$`, regex.Multiline, "a\nb\nc", "ab"},
		{`a.b`, regex.DotAll, "a\nb", "ab"},
		{`(?i)é(?-i:x)`, 0, "Éx", "ÉX"},
		{"a b # c\n [ ]", regex.Verbose, "ab ", "a b "},
		{`^a{,2}{x}$`, 0, "aa{x}", "aaa{x}"},
		{`[]a-]\101\x42\u00e9`, 0, "]ABé", "bABé"},
		{`[[:alpha:]]`, 0, "a]", "b"},
		{`(?P<c>.)(.)\2(?P=c)`, 0, "abba", "abab"},
		{`(?<!x)a(?=b)`, 0, "ab", "xab"},
		{`^a*+b|^c*+c`, 0, "aab", "ccc"},
		{`^(<)?a(?(1)>)$`, 0, "<a>", "<a"},
		{`^a{1001}$`, 0, strings.Repeat("a", 1001), strings.Repeat("a", 1000)},
		{`^(a+)+$`, 0, "aaa", strings.Repeat("a", 100_000) + "!\n"},
	} {
		assert.True(t, diag.Must(search(c.pattern, c.flags, c.yes)), c.pattern)
		assert.False(t, diag.Must(search(c.pattern, c.flags, c.no)), c.pattern)
	}
}

func TestFaultyPatterns(t *testing.T) {
	for _, pattern := range []string{`(`, `)`, `[a`, `*`, `a**`, `\`, `\q`, `\1`, `[z-a]`, `a{2,1}`, `(?z)`, `(?P<n>a)(?P<n>b)`, `\x1`, `\p{Nope}`} {
		_, err := search(pattern, 0, "")
		assert.True(t, diag.InvalidRegex.Has(err), "%s: %v", pattern, err)
	}
	_, err := search("a", 4, "")
	assert.True(t, diag.InvalidRegex.Has(err))
}

func TestLimits(t *testing.T) {
	for _, pattern := range []string{
		strings.Repeat("a", regex.MaxBytes+1),
		strings.Repeat("(", regex.MaxDepth+1),
		strings.Repeat(`\W`, regex.MaxClasses+1),
		`^(a|aa)+\1(?=b)c`,
	} {
		_, err := search(pattern, 0, strings.Repeat("a", 200)+"!bc")
		require.Error(t, err)
		assert.True(t, diag.LimitExceeded.Has(err), err)
	}
}
