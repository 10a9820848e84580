package expr_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// passing spells the answer for each row of a table as 1, 0 or - for null.
func passing(t *testing.T, table *frame.Table, arguments string, dialect syntax.Dialect) string {
	result := answer(kernel.Background(), filterOf(t, arguments), &expr.Scope{Dialect: dialect, Table: table}, &expr.Batch{Len: table.Len})
	if !strings.HasPrefix(result, "[") {
		return result
	}
	return strings.NewReplacer("[", "", "]", "", ",", "", "true", "1", "false", "0", "null", "-").Replace(result)
}

func TestPredicates(t *testing.T) {
	table := people()
	eachCase(t, `
		'age': ne(30) => 0100
		'age': None => 0000
		'age': gt(29.5) => 1001
		'age': is_in([30.0, None]) => 1001
		'age': is_not_in([30]) => 0100
		'age': '30' => type-mismatch
		'age': is_in([30, 'x']) => type-mismatch
		'age': contains('3') => type-mismatch
		'name': gt(1) => type-mismatch
		'nmae': 1 => column-not-found
		'score': ne(2) => 1000
		'score': isnull() => 0110
		'score': is_not_in([2]) => 1000
		'_big': gt(9007199254740992.0) => 1100
		'price': is_in([0.1, -2.5]) => 1100
		'price': gt(12345678901234567890) => 0001
		'label__Admin': 1 => 1000
		'label__bot': True => 0010
		'seen': ge('2020-03-31') => 0101
		'seen': lt('2020-01-01T01:00:00.0001+01:00') => 1000
		'seen': is_in(['2020-01-01', {'type': 'date', 'value': '2021-12-31'}]) => 1001
		'seen': gt({'type': 'time', 'value': '12:00:00'}) => 0100
		'seen': gt('soon') => type-mismatch
		'paris': eq({'type': 'date', 'value': '2020-01-01'}) => 1000
		'paris': lt('2020-01-01') => 1000
		'paris': is_year_start() => 1000
		'born': lt('2020-03-31T00:00:01') => 1101
		'born': is_month_end() => 0101
		'born': is_quarter_end() => 0100
		'born': is_leap_year() => 0101
		'name': contains('ÉMILE', case=False, regex=False) => 0001
		'name': contains('B', case=False, na=True) => 0110
		'name': startswith(('A', 'b')) => 1100
		'name': match('\\w+ \\d') => 0001
		'name': fullmatch('(.).\\1') => 0100
		'name': contains('[') => invalid-regex
		'type': endswith('t') => 0010
		'tags': contains_any(['a', 'z']) => 1000
		'tags': contains_all(['b']) => 1001
		'tags': contains_all(['a', 'b']) => 1000
		'tags': contains_all([]) => 1101
		'tags': contains_any([1]) => type-mismatch
		'age': duplicated() => 0001
		'age': duplicated(keep='last') => 1000
		'type': duplicated(keep=False) => 1100`,
		func(t *testing.T, input, expected string) {
			assert.Equal(t, expected, passing(t, table, "{"+input+"}", syntax.ChainDialect))
		})
}

func TestTextChecksFollowPython(t *testing.T) {
	table := tableOf(column("s", utf8Type, `["", "abc", "ÉA1", "Ab Cd", "٣4", "²", "½", "五", " \u001c", "ǅa", "ªb", "aB"]`))
	eachCase(t, `
		isalpha => 010000010111
		isalnum => 011011110111
		isdecimal => 000010000000
		isdigit => 000011000000
		isnumeric => 000011110000
		isspace => 000000001000
		islower => 010000000010
		isupper => 001000000000
		istitle => 000100000100`,
		func(t *testing.T, input, expected string) {
			assert.Equal(t, expected, passing(t, table, "{'s': "+input+"()}", syntax.ChainDialect))
		})
}

func TestQueryStrings(t *testing.T) {
	table := people()
	eachCase(t, `
		age / 4 == 7.5 => 1001
		age // 2 == -4 and age % 2 == 1 => 0100
		age ** 2 == 49 or age ** -1 > 0 => 1101
		age // 0 > 1e308 => 1001
		1 // 0.1 == 9 => 1111
		not age > 0 => 0110
		~label__Admin => 01-1
		label__Admin + 1 == 2 => 1000
		id * 9223372036854775807 > 0 => arithmetic
		name + 1 == 'a' => type-mismatch
		age == name => type-mismatch
		age in [id + 20, -7] => 1100
		abs(age).between(7, 8) => 0100
		score.fillna(0) == 0 => 0110
		(score + 1).round() == 2 => 1000
		age.astype('str').str.len() == 2 => 1101
		name.str.upper().str[:2] == 'ÉM' => 0001
		name.str[-1] == 'n' or name.str.split().str[1] == '3' => 1001
		name.str.title() == name.str.capitalize() => 1101
		seen.dt.year == 2020 and seen.dt.dayofweek == 1 => 0100
		paris.dt.hour == 0 and paris.dt.day_name() == 'Saturday' => 0001
		seen.dt.date == born => 0100
		seen > born => 1101
		(seen - born).dt.days == 0 => 0100
		seen - born > 'P1D' => 1001
		age > age.mean() and age == age.max() and age == age.median() => 1001
		score < score.min() + score.std() and name == name.min() => 1000
		name.mean() > 0 => type-mismatch
		age.clip(0, 10).add(1).mod(10) == 1 => 1101
		name.str.count('[bn]') == 2 and name.str.count('b*') == 4 => 1100
		name.str.swapcase() == 'aNN' or age.astype('str').str.zfill(4) == '-007' => 1100
		seen.dt.floor('6h') == '2020-03-31 18:00' => 0100
		paris.dt.strftime('%d %b %Y, %H%z %%') == '01 Jun 2020, 12+0200 %' => 0100
		paris.dt.strftime('%Q') == '' => function-argument
		name.str.lowr() == 'a' => unknown-function`,
		func(t *testing.T, input, expected string) {
			assert.Equal(t, expected, passing(t, table, `query="`+input+`"`, syntax.PandasDialect))
		})
}
