package expr_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/value"
)

func checkConstants(t *testing.T, table string) {
	eachCase(t, table, func(t *testing.T, input, expected string) {
		result, err := evaluate(kernel.Background(), input)
		if err != nil {
			assert.Equal(t, expected, diag.Coded(err).Reason, err)
			assert.NotEqual(t, diag.NoPos, diag.Coded(err).Pos)
			return
		}
		assert.Equal(t, expected, jsonOf(result))
	})
}

func TestOperators(t *testing.T) {
	checkConstants(t, `
		[null AND false, null AND true, null OR true, null XOR true, NOT null] => [false,null,true,null,null]
		[1 = 1.0, 1 = '1', 1 < '1', null = null, 0.0/0.0 = 0.0/0.0, 0.0/0.0 <> 1, 0.0/0.0 >= 1] => [true,false,null,null,false,true,false]
		[9007199254740993 = 9007199254740992.0, 9007199254740993 > 9007199254740992.0] => [false,true]
		[[1, null] = [1, 2], [1, null] = [2, null], [1, 2] < [1, 2, 0], {a: 1, b: 2} = {b: 2, a: 1.0}] => [null,false,true,true]
		[1 IN [1.0], 1 IN [2, null], null IN [], [1] IN [[null]], 1 IN null] => [true,null,false,null,null]
		[7 / 2, -7 / 2, -7 % 3, 7 / 2.0, 2 ^ 3, -(1.5)] => [3,-3,-1,3.5,8.0,-1.5]
		['a' + 1, [1] + [2], 0 + [1], [1] + null] => ["a1",[1,2],[0,1],null]
		9223372036854775807 + 1 => arithmetic
		-9223372036854775807 - 2 => arithmetic
		4294967296 * 2147483648 => arithmetic
		-4294967296 * 2147483648 => -9223372036854775808
		-(-9223372036854775807 - 1) => arithmetic
		1 / 0 => arithmetic
		1 % 0 => arithmetic
		'a' - 1 => type-mismatch
		1 AND true => type-mismatch
		[CASE WHEN true THEN 1 ELSE 1 / 0 END, false AND 1 / 0 = 1, coalesce(null, 2, 1 / 0)] => [1,false,2]
		[CASE 2 WHEN 1 THEN 'a' WHEN 2.0 THEN 'b' END, CASE null WHEN null THEN 1 END] => ["b",null]
		['abc' STARTS WITH 'ab', 'abc' ENDS WITH 1, 'abc' =~ 'b', 'abc' =~ '(?i)A.*'] => [true,null,false,true]
		'a' =~ '(' => invalid-regex
		[[1, 2, 3][-1], [1][5], [1, 2, 3][1..], [1, 2, 3][-9..-1], [1][null..], {a: 1}['a']] => [3,null,[2,3],[1,2],null,1]
		['héllo'[1..3], 'a'[null..]] => ["él",null]
		'abc'[0] => type-mismatch
		[1][1.0] => type-mismatch
		$absent => missing-parameter
		absent => unknown-variable`)
}

func TestLoops(t *testing.T) {
	checkConstants(t, `
		[x IN range(1, 5) WHERE x % 2 = 1 | [y IN range(1, x) WHERE y > 3 | x * y]] => [[],[],[20,25]]
		[[x IN null | 1], [x IN [1, 2] | [x IN [x + 1] | x]]] => [null,[[2],[3]]]
		size([x IN range(1, 10000) WHERE x % 3 = 0]) => 3333
		[all(x IN [] WHERE false), any(x IN [null, 1] WHERE x = 2), none(x IN [1] WHERE x = 1), single(x IN [1, 1, null] WHERE x = 1)] => [true,null,false,false]
		[l IN [[], [1, 2, 3], null, [4]] | reduce(s = 10, x IN l | s + x)] => [10,16,null,14]
		[x IN 1 | x] => type-mismatch
		size([x IN [y IN range(1, 50) | rand()] WHERE x < 1]) => 50`)
}

func TestFunctions(t *testing.T) {
	checkConstants(t, `
		[range(0, 10, 4), range(3, 1), range(3, 1, -2), range(9223372036854775806, 9223372036854775807, 5)] => [[0,4,8],[],[3,1],[9223372036854775806]]
		range(1, 2, 0) => function-argument
		range(1, 2.0) => function-argument
		[head([]), last([1, 2]), tail([]), reverse('añb'), size('añb'), isEmpty({}), nullIf(1, 1.0)] => [null,2,[],"bña",3,true,null]
		[toUpper('straße'), toLower('ΟΔΟΣ'), trim('\t a '), ltrim('xxa', 'x'), replace('aba', 'a', '')] => ["STRASSE","οδος","a","a","b"]
		[substring('héllo', 1, 3), substring('a', 5), left('héllo', 2), right('héllo', 9), split('a,b;c', [',', ';'])] => ["éll","","hé","héllo",["a","b","c"]]
		substring('a', -1) => function-argument
		[round(2.5), round(-2.5), round(0.49999999999999994), round(-2.5, 0), round(2.675, 2), round(1250, -2), round(2.5, 0, 'HALF_EVEN')] => [3.0,-2.0,0.0,-3.0,2.68,1300.0,2.0]
		all(i IN range(-3000, 3000) WHERE round(i / 7000.0, 3) = round(i / 7000.0, 3, 'HALF_UP') AND round(i / 1000.0, 2) = round(i / 1000.0, 2, 'HALF_UP')) => true
		[abs(-2), abs(-2.0), sign(-0.5), ceil(1), log10(1000), sqrt(4), isNaN(sqrt(-1))] => [2,2.0,-1,1.0,3.0,2.0,true]
		[toInteger('9007199254740993'), toInteger(' 2.9 '), toInteger('1e3'), toInteger('x'), toInteger(-2.9), toInteger(true)] => [9007199254740993,2,1000,null,-2,1]
		toInteger(1e30) => arithmetic
		[toFloat('1'), toFloat('0x10'), toBoolean('TRUE'), toBoolean('t'), toString(1.0), toStringOrNull([]), toIntegerList(['1', []])] => [1.0,null,true,null,"1.0",null,[1,null]]
		toString([]) => type-mismatch
		[x IN ['a', 1] | size(x)] => type-mismatch
		sise('a') => unknown-function
		size() => argument-count`)
}

func TestTemporalValues(t *testing.T) {
	checkConstants(t, `
		[date('2021-W01-1'), date('2020366'), date({year: 2021, quarter: 2, dayOfQuarter: 31}), date('-0044-03-15')] => ["2021-01-04","2020-12-31","2021-05-01","-0044-03-15"]
		[localtime('0930'), time('09:30:00.5-0130'), localtime({hour: 1, millisecond: 2, nanosecond: 3})] => ["09:30","09:30:00.500-01:30","01:00:00.002000003"]
		date('2021-02-29') => invalid-value
		date({year: 2021, month: 2, day: 29}) => function-argument
		date({year: 2021, day: 1}) => function-argument
		date({year: 2021, month: 1, week: 1}) => function-argument
		date({year: 2021, mont: 1}) => function-argument
		datetime('2021-01-01T00:00[Mars/Olympus]') => invalid-value
		datetime('2021-01-01T00:00+05:00[Europe/Paris]') => invalid-value
		datetime('2021-03-28T02:30[Europe/Paris]') => "2021-03-28T03:30+02:00[Europe/Paris]"
		datetime('2021-10-31T02:30[Europe/Paris]') => "2021-10-31T02:30+02:00[Europe/Paris]"
		datetime(datetime('2021-10-31T02:30+01:00[Europe/Paris]')) => "2021-10-31T02:30+01:00[Europe/Paris]"
		datetime({datetime: datetime('2021-01-01T00:00Z'), timezone: 'Asia/Tokyo'}) => "2021-01-01T09:00+09:00[Asia/Tokyo]"
		[d IN ['P1D', 'PT24H'] | (datetime('2021-03-27T12:00[Europe/Paris]') + duration(d)).hour] => [12,13]
		[date('2020-01-31') + duration('P1M'), date('2020-01-01') - duration('PT47H'), localtime('23:00') + duration('P1DT2H')] => ["2020-02-29","2019-12-31","01:00"]
		date('+999999999-12-31') + duration('P1D') => arithmetic
		date('2020-01-01') + duration({months: 9223372036854775807}) => arithmetic
		duration({seconds: 9223372036854775807}) + duration('PT1S') => arithmetic
		[duration({days: 1.5}), duration('P1M') / 2, 2 * duration('PT0.6S'), -duration('PT0.5S'), duration('P0001-02-03T04:05:06')] => ["P1DT12H","P15DT5H14M33S","PT1.2S","PT-0.5S","P1Y2M3DT4H5M6S"]
		[duration('PT25H') > duration('P1D'), duration('P1M') > duration('P40D'), duration('P1D') = duration('PT24H')] => [true,null,false]
		duration.between(date('2020-01-31'), localdatetime('2021-03-01T06:00')) => "P1Y1M1DT6H"
		duration.between(date('-999999999-01-01'), date('+999999999-12-31')) => "P1999999998Y11M30D"
		[duration.inDays(time('10:00Z'), date('2020-01-01')), duration.inSeconds(time('10:00+01:00'), time('10:00Z'))] => ["PT0S","PT1H"]
		[date.truncate('week', date('2021-01-01')), datetime.truncate('hour', localdatetime('2021-01-01T10:59'), {minute: 5})] => ["2020-12-28","2021-01-01T10:05Z"]
		date.truncate('hour', date('2021-01-01')) => function-argument
		[datetime.fromEpochMillis(-1), datetime({epochSeconds: 60, timezone: '+01:00'}), datetime('1970-01-01T00:00:01Z').epochMillis] => ["1969-12-31T23:59:59.999Z","1970-01-01T01:01+01:00",1000]
		[date('2021-01-01').weekYear, duration('P14M').monthsOfYear, time('10:00+05:30').offsetMinutes] => [2020,2,330]
		date('2021-01-01').hour => type-mismatch
		[datetime() = datetime.realtime(), timestamp() = datetime().epochMillis, date(null)] => [true,true,null]`)
}

func graphScope(kinds ...value.Kind) (*expr.Scope, *expr.Batch) {
	return &expr.Scope{
			Dialect: syntax.CypherDialect, Strictness: expr.Warn, Graph: graph(),
			Variables: []expr.Variable{{Name: "n", Kind: kinds[0]}, {Name: "r", Kind: kinds[1]}},
		}, &expr.Batch{Len: 3, Slots: []*expr.Vector{
			expr.Nodes([]uint32{1, 0, kernel.None}), expr.Edges([]uint32{0, 1, kernel.None}),
		}}
}

func TestNodesAndEdges(t *testing.T) {
	eachCase(t, `
		n.name => ["bob","Ann",null]
		n['na' + 'me'] => ["bob","Ann",null]
		n.absent => [null,null,null]
		[n:Admin, n:person, n:person:Admin, r:KNOWS] => [[false,true,false,true],[true,true,true,false],[null,null,null,null]]
		labels(n) => [["person"],["Admin","person"],null]
		properties(r) => [{"w":0.5},{},null]
		size(keys(n)) => [10,10,null]
		[id(n), id(r), type(r), startNode(r), endNode(r).id] => [[11,0,"KNOWS",{"node":0},11],[10,1,"PAYS",{"node":1},12],[null,null,null,null,null]]
		n = endNode(r) => [true,false,null]
		[x IN [n, r, {type: 1}] | x.type] => [["person","KNOWS",1],["person","PAYS",1],[null,null,1]]
		[n.seen = datetime('2020-01-01T01:00+01:00'), n.seen = localdatetime('2020-01-01'), n.seen IN [datetime('2020-01-01')]] => [[false,false,false],[true,true,true],[null,null,null]]
		[n._big > 9007199254740992.0, n._big - 1] => [[true,18446744073709551614],[true,9007199254740992],[null,null]]
		n.price = 0.1 => [false,true,null]
		[coalesce(r.w, 0), CASE WHEN n.age > 0 THEN n.score ELSE 1 END] => [[0.5,1],[0,1.5],[0,1]]
		[searchAny(r, 'pay'), searchAny(r, '11'), searchAny(r, '12', {columns: ['d']})] => [[false,false,false],[true,false,true],[null,null,null]]
		n._mixed => ["one",1,null]
		size(n.age) => type-mismatch
		type(n) => type-mismatch
		[searchAny(n, 'ANN'), searchAny(n, '-7'), searchAny(n, '1.5000'), searchAny(n, '^B', {regex: true, caseSensitive: true})] => [[false,true,false,false],[true,false,true,false],[null,null,null,null]]
		searchAny(n, 'a', {columns: ['nam']}) => column-not-found
		searchAny(n, 'a', {regexp: true}) => unknown-parameter`,
		func(t *testing.T, input, expected string) {
			for _, kinds := range [][]value.Kind{{value.NodeKind, value.EdgeKind}, {value.AnyKind, value.AnyKind}} {
				scope, batch := graphScope(kinds...)
				assert.Equal(t, expected, answer(kernel.Background(), diag.Must(cypher.ParseExpr(input)), scope, batch), kinds)
			}
		})
}

func TestWarnings(t *testing.T) {
	eachCase(t, `
		n.nmae => Did you mean "name"?
		n.age > '20' => the int16 column "age" is compared with the text "20"
		n.age CONTAINS '2' => which is not text`,
		func(t *testing.T, input, expected string) {
			run := kernel.Background()
			scope, _ := graphScope(value.NodeKind, value.EdgeKind)
			_, err := expr.Compile(run, diag.Must(cypher.ParseExpr(input)), scope)
			require.NoError(t, err)
			require.Len(t, run.Warnings(), 1)
			assert.Contains(t, run.Warnings()[0].Message, expected)
		})
}

func TestSubqueriesSeeLoopVariables(t *testing.T) {
	scope, batch := graphScope(value.NodeKind, value.EdgeKind)
	scope.Subquery = func(_ syntax.Expr, inner *expr.Scope) (expr.Evaluator, value.Kind, error) {
		program, err := expr.Compile(kernel.Background(), diag.Must(cypher.ParseExpr("n.id + x")), inner)
		return program.Eval, value.IntKind, err
	}
	e := diag.Must(cypher.ParseExpr("[x IN [1, 2, 3] WHERE x > 1 | COUNT { (n)-->() }]"))
	assert.Equal(t, "[[13,14],[12,13],[null,null]]", answer(kernel.Background(), e, scope, batch))
}

func TestLoopsOverConstantsFold(t *testing.T) {
	scope, _ := graphScope(value.NodeKind, value.EdgeKind)
	for text, folds := range map[string]bool{"[x IN [1] | [y IN [x] | y]]": true, "[x IN [1] | n]": false, "[x IN [1] | rand()]": false} {
		_, constant := diag.Must(expr.Compile(kernel.Background(), diag.Must(cypher.ParseExpr(text)), scope)).Constant()
		assert.Equal(t, folds, constant, text)
	}
}

func TestAColumnOfNullsFitsAnyFunction(t *testing.T) {
	for cells, expected := range map[string]string{"[null]": "[null]", "[1]": "type-mismatch", "[]": "type-mismatch"} {
		table := tableOf(column("v", int64Type, cells))
		scope := &expr.Scope{Dialect: syntax.CypherDialect, Table: table}
		assert.Equal(t, expected, answer(kernel.Background(), diag.Must(cypher.ParseExpr("size(v)")), scope, &expr.Batch{Len: table.Len}))
	}
}
