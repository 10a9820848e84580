package expr

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// members answers IN for one list. Go's maps are seeded, so chosen values cannot make it slow.
type members struct {
	list    value.List
	ints    map[int64]struct{}
	texts   map[string]struct{}
	scalars map[string]struct{} // by value.AppendKey
	// nested holds the lists and maps, whose equality may be unknown.
	nested value.List
	// absent is the answer for a value that is not found.
	absent value.Truth
}

const whatMembersAre = "the list of an IN"

func newMembers(run *kernel.Run, list value.List) *members {
	run.Charge(2*value.BoxBytes*int64(len(list)), whatMembersAre)
	m := &members{list: list, ints: map[int64]struct{}{}, texts: map[string]struct{}{}, scalars: map[string]struct{}{}}
	for i, item := range list {
		run.PollAt(i)
		switch item := wholeAsInt(item).(type) {
		case nil:
			m.absent = value.Unknown
		case int64:
			m.ints[item] = struct{}{}
		case string:
			m.texts[item] = struct{}{}
		case value.List, value.Map:
			m.nested = append(m.nested, item)
		default:
			if !value.IsNaN(item) {
				m.scalars[string(value.AppendKey(run, nil, item))] = struct{}{}
			}
		}
	}
	return m
}

func wholeAsInt(v value.Value) value.Value {
	if float, ok := v.(float64); ok {
		if whole, exact := value.WholeFloat(float); exact {
			return whole
		}
	}
	return v
}

func (m *members) verdict(found bool) value.Truth {
	if found {
		return value.True
	}
	return m.absent
}

func (m *members) has(run *kernel.Run, v value.Value) value.Truth {
	var found bool
	switch v := wholeAsInt(v).(type) {
	case nil:
		return search(run, nil, m.list[:min(1, len(m.list))])
	case int64:
		_, found = m.ints[v]
	case string:
		_, found = m.texts[v]
	case value.List, value.Map:
		if truth := search(run, v, m.nested); truth != value.False {
			return truth
		}
	default:
		var key [32]byte
		_, found = m.scalars[string(value.AppendKey(run, key[:0], v))]
	}
	return m.verdict(found)
}

func search(run *kernel.Run, v value.Value, list value.List) value.Truth {
	result := value.False
	for i, item := range list {
		run.PollAt(i)
		switch value.Equal(run, v, item) {
		case value.True:
			return value.True
		case value.Unknown:
			result = value.Unknown
		}
	}
	return result
}

func (m *members) test(run *kernel.Run, dialect syntax.Dialect, v *Vector) truths {
	ifNull := m.has(run, nil)
	if ints, ok := v.ints(run); ok {
		return truthsOf(run, v.n, func(i int) value.Truth {
			if !ints.has(i) {
				return ifNull
			}
			_, found := m.ints[ints.at(i)]
			return m.verdict(found)
		})
	}
	if textAt, ok := v.Texts(run); ok {
		return truthsOf(run, v.n, func(i int) value.Truth {
			text, present := textAt(i)
			if !present {
				return ifNull
			}
			_, found := m.texts[text]
			return m.verdict(found)
		})
	}
	at, zoneless := v.Reader(run), v.form == columnForm && v.kind == value.LocalDateTimeKind
	return truthsOf(run, v.n, func(i int) value.Truth {
		cell := at(i)
		switch {
		case dialect != syntax.CypherDialect:
			cell = plain(cell)
		case zoneless && m.has(run, asUTC(cell)) == value.True:
			return value.True
		}
		return m.has(run, cell)
	})
}

func (c compiler) membership(pos diag.Pos, operand, list *node) *node {
	list = c.expect(list, "what follows IN", lists)
	if constant, ok := list.value.(value.List); ok && !c.isCypher() {
		return c.chainMembership(pos, operand, constant)
	}
	// A long list that many rows share, such as a parameter or the result of collect, is hashed once.
	const worthHashing = 8
	latest := &memo[*members]{owner: c.run, what: whatMembersAre}
	return c.apply(pos, value.BoolKind, func(ev *evaluation, n int, args []*Vector) *Vector {
		hashed := func(items value.List) *members {
			return latest.get(ev.run, func(m *members) bool { return m.list.Is(items) }, func(run *kernel.Run) *members {
				if !list.constant {
					run.Charge(value.Size(run, items), whatMembersAre)
				}
				return newMembers(run, items)
			})
		}
		if items, ok := args[1].constant.(value.List); ok && n > 1 {
			return hashed(items).test(ev.run, c.Dialect, args[0]).answer(c.Dialect)
		}
		var previous value.List
		itemAt, listAt := args[0].Reader(ev.run), args[1].Reader(ev.run)
		zoneless := args[0].form == columnForm && args[0].kind == value.LocalDateTimeKind
		return truthsOf(ev.run, n, func(i int) value.Truth {
			items, ok := ev.list(listAt(i), "what follows IN")
			repeated := len(items) > worthHashing && items.Is(previous)
			switch previous = items; {
			case !ok:
				return value.Unknown
			case zoneless && search(ev.run, asUTC(itemAt(i)), items) == value.True:
				return value.True
			case repeated:
				return hashed(items).has(ev.run, itemAt(i))
			}
			return search(ev.run, itemAt(i), items)
		}).answer(c.Dialect)
	}, operand, list)
}

// chainMembership is true where operand equals an item, by the rules of a chain's comparison.
func (c compiler) chainMembership(pos diag.Pos, operand *node, list value.List) *node {
	var byKind [value.NullKind + 1]value.List
	c.run.Charge(value.BoxBytes*int64(len(list)), "the list of an is_in")
	for i, item := range list {
		c.run.PollAt(i)
		literal, kind := comparand(c.run, pos, operand, item)
		byKind[kind] = append(byKind[kind], plain(literal))
	}
	var result *node
	for kind, items := range byKind {
		if len(items) == 0 {
			continue
		}
		m := newMembers(c.run, items)
		test := c.apply(pos, value.BoolKind, func(ev *evaluation, _ int, args []*Vector) *Vector {
			return m.test(ev.run, c.Dialect, args[0]).answer(c.Dialect)
		}, c.cast(operand, value.Kind(kind)))
		if result != nil {
			test = c.connective(pos, syntax.Or, result, test)
		}
		result = test
	}
	if result == nil {
		return constantNode(pos, false)
	}
	return result
}
