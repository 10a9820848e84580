package expr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/value"
)

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func randomTable(random *rand.Rand, rows int) *frame.Table {
	run := kernel.Background()
	draw := func(from *frame.Column) *frame.Column {
		picked := make([]uint32, rows+3)
		for i := range picked {
			picked[i] = uint32(random.IntN(from.Len()))
		}
		// A slice leaves the bitmaps starting inside a byte.
		return frame.NewColumn(from.Field.Name, from.Gather(run, picked).Slice(3, rows+3))
	}
	table := tableOf(
		draw(column("i8", arrow.PrimitiveTypes.Int8, `[-3, 0, 1, 2, null]`)),
		draw(column("u32", arrow.PrimitiveTypes.Uint32, `[1, 2, 4294967295]`)),
		draw(expr.ColumnOf(run, "i64", []value.Value{int64(1), int64(-2), int64(1<<53 + 1), nil})),
		draw(column("f32", arrow.PrimitiveTypes.Float32, `[0.5, 2, null]`)),
		draw(expr.ColumnOf(run, "f64", []value.Value{1.0, -0.5, 0x1p53, math.NaN(), math.Inf(1), nil})),
		draw(column("text", utf8Type, `["", "a", "ab", "É", null]`)),
		draw(column("view", arrow.BinaryTypes.StringView, `["a", "a text that is not inline", null]`)),
		draw(column("category", categoryType, `["b", "a", null]`)),
		draw(column("flag", arrow.FixedWidthTypes.Boolean, `[true, false, null]`)),
		draw(column("items", arrow.ListOf(int64Type), `[[], [1, null, 2], null]`)),
		draw(expr.ColumnOf(run, "pair", values(`[{a: 1, b: 'x'}, {a: null, b: 'Yz@['}, null]`))),
		draw(expr.ColumnOf(run, "local", values(`[datetime('1969-12-31T23:59:59.5[America/Lima]'), datetime('2021-01-03T20:00[America/Lima]'), null]`))),
		draw(column("day", arrow.FixedWidthTypes.Date32, `["2020-01-01", "2021-01-01", null]`)),
		draw(column("stamp", arrow.FixedWidthTypes.Timestamp_s, `["2020-01-01 00:00:00", "2021-01-01 00:00:00", null]`)),
	)
	if random.IntN(2) == 0 {
		table.Column("text").Codes(run)
	}
	return table
}

// randomExpr expands a grammar in which N, S, B and L stand for a number, text, boolean and list.
func randomExpr(random *rand.Rand, symbol rune, depth int) string {
	leaves := map[rune]string{
		'N': "i8;u32;pair.a;day.week;stamp.year;local.hour;local.millisecond;local.ordinalDay;i64;f32;f64;1;-2;0.5;9007199254740992.0;null",
		'S': "text;view;pair.b;category;'a';'';null",
		'B': "flag;true;date(local) < day;null;day > date('2020-06-01');stamp = datetime('2020-01-01');stamp <= datetime('2020-01-01T00:00:00.5')",
		'L': "items;[1, 2.0, null];[];range(-4, 12);null",
	}
	branches := map[rune]string{
		'N': "N + N;N - N;N * N;N / N;N % N;-N;abs(N);floor(N);round(N);round(N, 1);tointeger(N);tofloat(N);size(S);size(L);coalesce(N, N);case when B then N when B then N end;case S when S then N else N end;reduce(s = N, x in L | s + x);L[i8]",
		'S': "S + S;toupper(S);tolower(S);coalesce(S, S);case when B then S else S end;tostring(N)",
		'B': "N = N;N <> N;N < N;N >= N;S = S;S <> S;S <= S;S contains S;S =~ 'a.*';B and B;B or B;B xor B;not B;N is null;S is not null;N in L;S in ['a', 'b'];any(x in L where x = N);B = B",
		'L': "[N, N];[x in L where B | x + N];L + N;L[i8..]",
	}
	if depth == 0 || random.IntN(6) == 0 {
		return "(" + pick(random, strings.Split(leaves[symbol], ";")...) + ")"
	}
	var text strings.Builder
	for _, char := range pick(random, strings.Split(branches[symbol], ";")...) {
		if leaves[char] != "" {
			text.WriteString(randomExpr(random, char, depth-1))
		} else {
			text.WriteRune(char)
		}
	}
	return "(" + text.String() + ")"
}

// A batch must answer as each of its rows does alone, with its cells as constants of unknown kind.
func TestBatchesAgreeWithSingleRows(t *testing.T) {
	const rows = 150
	run := kernel.Background()
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		table, text := randomTable(random, rows), randomExpr(random, pick(random, 'N', 'S', 'B', 'B', 'L'), 3)
		e, batch := diag.Must(cypher.ParseExpr(text)), &expr.Batch{Len: 70, First: random.IntN(rows - 70)}
		scattered := random.IntN(2) == 0
		alone := &expr.Scope{Dialect: syntax.CypherDialect}
		for _, name := range table.Names() {
			alone.Variables = append(alone.Variables, expr.Variable{Name: name})
		}
		var expected []string
		failed := false
		for i := range batch.Len {
			row := batch.First + i
			if scattered {
				row = random.IntN(rows)
			}
			if scattered || seed%2 == 0 {
				batch.Rows = append(batch.Rows, uint32(row))
			}
			one := &expr.Batch{Len: 1}
			for _, column := range table.Columns {
				one.Slots = append(one.Slots, expr.Constant(expr.Cell(run, column.Array(run), row), 1))
			}
			cell := answer(run, e, alone, one)
			failed = failed || cell == "arithmetic"
			expected = append(expected, cell[1:len(cell)-1])
		}
		want := "[" + strings.Join(expected, ",") + "]"
		if failed {
			want = "arithmetic"
		}
		got := answer(run, e, &expr.Scope{Dialect: syntax.CypherDialect, Table: table}, batch)
		require.Equal(t, want, got, fmt.Sprint("seed ", seed, ": ", text))
	}
}

func BenchmarkEval(b *testing.B) {
	run, table := kernel.Background(), randomTable(rand.New(rand.NewPCG(1, 0)), expr.BatchRows)
	scope := &expr.Scope{Dialect: syntax.CypherDialect, Table: table}
	for _, text := range []string{
		"i64 > 0", "i8 * 2 + f64", "i8 > 0 AND text = 'a'", "category =~ 'a.*'", "toUpper(view)", "CASE WHEN flag THEN i8 ELSE 0 END", "stamp.year",
	} {
		e := diag.Must(cypher.ParseExpr(text))
		b.Run("compile "+text, func(b *testing.B) {
			for b.Loop() {
				diag.Must(expr.Compile(run, e, scope))
			}
		})
		b.Run("batch "+text, func(b *testing.B) {
			program := diag.Must(expr.Compile(run, e, scope))
			for b.Loop() {
				program.Eval(run, &expr.Batch{Len: table.Len})
			}
		})
	}
}
