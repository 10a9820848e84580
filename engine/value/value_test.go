package value_test

import (
	"cmp"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

func decimal(digits string, scale int) value.Value {
	unscaled, _ := new(big.Int).SetString(digits, 10)
	return value.OfDecimal(unscaled, scale)
}

func TestOrderAndKeysAgree(t *testing.T) {
	run := kernel.Background()
	parsed := func(text string) value.Value { return diag.Must(value.ParseJSON(run, text)) }
	when := func(text string) value.Value { return diag.Must(value.ParseTemporal(text)) }
	// Each class holds values that count as one, and the classes ascend.
	classes := [][]value.Value{
		{parsed(`{"a": 1, "b": null}`), parsed(`{"b": null, "a": 1.0}`)},
		{value.Node(1)}, {value.Edge(0)},
		{value.List{}}, {parsed(`["a"]`)}, {parsed(`[1, 2]`)}, {parsed(`[1, null]`)},
		{value.Path{Nodes: []uint32{0}}}, {value.Path{Nodes: []uint32{0, 0}, Edges: []uint32{0}}},
		{when("2020-01-01T01:00+01:00"), when("2020-01-01T00:00Z")}, {when("2019-01-01 00:00")}, {when("2018-01-01")},
		{when("10:00+02:00"), when("08:00Z")}, {when("07:00")},
		{value.Duration{Seconds: 86400}}, {value.Duration{Days: 1}}, {value.Duration{Months: 1}},
		{value.Bytes("z")}, {""}, {"é"}, {false}, {true},
		{math.Inf(-1)}, {int64(math.MinInt64), -0x1p63}, {int64(0), math.Copysign(0, -1)},
		{0.1, decimal("10", 2), decimal("100000000000000000000", 21)}, {decimal("100000000000000000001", 21)},
		{int64(1 << 53), 0x1p53}, {int64(1<<53 + 1), decimal("90071992547409930", 1)},
		{int64(math.MaxInt64)}, {uint64(1 << 63), 0x1p63}, {uint64(math.MaxUint64)}, {0x1p64, decimal("18446744073709551616", 0)},
		{decimal("18446744073709551617", 0)}, {math.Inf(1)}, {math.NaN(), -math.NaN()}, {nil},
	}
	for i, left := range classes {
		for j, right := range classes {
			for _, a := range left {
				for _, b := range right {
					assert.Equal(t, cmp.Compare(i, j), value.Order(run, a, b), "%v, %v", a, b)
					assert.Equal(t, i == j, strings.HasPrefix(string(value.AppendKey(run, nil, a)), string(value.AppendKey(run, nil, b))), "%v, %v", a, b)
				}
			}
		}
	}
}

func TestFaultyText(t *testing.T) {
	for _, text := range []string{"", "2020-", "2020-13", "2021-W53", "2021-366", "24:00", "2020-01-01T", "2020-01-01T10:00+19", "2020-01-01T10:00[UTC", "10:00:00.1234567890"} {
		_, err := value.ParseTemporal(text)
		assert.True(t, diag.InvalidValue.Has(err), text)
	}
	for _, text := range []string{"", "P", "PT", "P1", "P1H", "P1D1Y", "P1e9D", "P--1D"} {
		_, err := value.ParseDuration(text)
		assert.True(t, diag.InvalidValue.Has(err), text)
	}
	for _, text := range []string{"Local", "../etc/passwd", "/etc/localtime", "Europe//Paris", "Europe", "+25:00"} {
		_, err := value.ParseZone(text)
		assert.True(t, diag.InvalidValue.Has(err), text)
	}
	for _, text := range []string{"", "1 2", `{"a"}`, `{"a":}`, "[1", `{1: 2}`} {
		_, err := value.ParseJSON(kernel.Background(), text)
		assert.True(t, diag.InvalidArrow.Has(err), text)
	}
}

func TestAZoneReadsOrConverts(t *testing.T) {
	assert.Equal(t, "2020-07-01T12:00-04:00[America/New_York]", diag.Must(value.ParseDateTime("2020-07-01T12:00", "America/New_York")).String())
	assert.Equal(t, "2020-07-01T17:30+05:30", diag.Must(value.ParseDateTime("2020-07-01T12:00Z", "+05:30")).String())
}
