package expr

import (
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/regex"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// predicate compiles a GFQL predicate. It is never null, and reads its values as a chain does,
// whatever the dialect around it.
func (c compiler) predicate(e *syntax.Predicate) *node {
	if e.Kind == "Duplicated" {
		return c.duplicated(e)
	}
	pos, operand, what := e.Pos(), c.compile(e.Operand), "what "+e.Kind+" tests"
	c = c.declare()
	c.Dialect = syntax.ChainDialect
	switch e.Kind {
	case "IsNotIn":
		absent := c.apply(pos, value.BoolKind, not, c.chainMembership(pos, operand, e.Args))
		return c.connective(pos, syntax.And, c.nullCheck(pos, syntax.IsNotNull, operand), absent)
	case "ContainsAny", "ContainsAll":
		return c.listContains(e, c.expect(operand, what, lists))
	case "Contains", "Startswith", "Endswith", "Match", "Fullmatch":
		return c.textPredicate(e, c.expect(operand, what, texts), c.patterns(e))
	}
	if check := textCheck(e.Kind); check != nil {
		return c.textPredicate(e, c.expect(operand, what, texts), func(run *kernel.Run, text string) bool { return onText(run, text, check) })
	}
	check := dateCheck(e.Kind)
	if check == nil {
		diag.Abort(diag.UnknownOperation.At(pos, "there is no predicate %s", value.Quote(e.Kind)))
	}
	return c.valuePredicate(pos, c.expect(operand, what, dated), func(_ *kernel.Run, cell value.Value) bool {
		return dated.has(value.KindOf(cell)) && check(dateOf(cell).Civil())
	})
}

type textMatcher func(run *kernel.Run, text string) bool

const (
	whatPatternsAre = "the patterns of a predicate"
	// matcherBytes is about what the closures of one matcher take.
	matcherBytes = 96
)

func (c compiler) textPredicate(e *syntax.Predicate, operand *node, matches textMatcher) *node {
	return c.apply(e.Pos(), value.BoolKind, func(ev *evaluation, n int, args []*Vector) *Vector {
		result := testText(ev.run, args[0], func(text string) bool { return matches(ev.run, text) })
		if e.IfNull {
			return OfBools(n, complement(result.no, n), nil)
		}
		return OfBools(n, result.yes, nil)
	}, operand)
}

func (c compiler) valuePredicate(pos diag.Pos, operand *node, test func(run *kernel.Run, cell value.Value) bool) *node {
	return c.apply(pos, value.BoolKind, func(ev *evaluation, n int, args []*Vector) *Vector {
		at := args[0].Reader(ev.run)
		return truthsOf(ev.run, n, func(i int) value.Truth { return value.TruthOf(test(ev.run, at(i))) }).vector()
	}, operand)
}

// patterns returns the test that any of a predicate's patterns matches.
func (c compiler) patterns(e *syntax.Predicate) textMatcher {
	anchor, flags := kernel.Anywhere, regex.Flags(e.Flags)
	switch e.Kind {
	case "Startswith", "Match":
		anchor = kernel.AtStart
	case "Endswith":
		anchor = kernel.AtEnd
	case "Fullmatch":
		anchor = kernel.Whole
	}
	if e.IgnoreCase {
		flags |= regex.IgnoreCase
	}
	matchers := make([]textMatcher, len(e.Args))
	for i, pattern := range e.Args {
		c.run.Poll()
		matcher, err := newMatcher(c.run, pattern.(string), e.Regex, flags, anchor)
		matchers[i] = diag.Must(matcher, syntax.Placed(err, e.Pos()))
	}
	if len(matchers) == 1 {
		return matchers[0]
	}
	return func(run *kernel.Run, text string) bool {
		for i, matches := range matchers {
			if run.PollAt(i); matches(run, text) {
				return true
			}
		}
		return false
	}
}

func newMatcher(run *kernel.Run, pattern string, isRegex bool, flags regex.Flags, anchor kernel.Anchor) (textMatcher, error) {
	run.Charge(matcherBytes, whatPatternsAre)
	plain := literalMatcher(run, pattern, flags&regex.IgnoreCase != 0, anchor)
	if !isRegex || flags == 0 && !regex.HasSyntax(pattern) {
		return plain, nil
	}
	compiled, err := regex.Compile(run, pattern, flags, anchor)
	if err != nil {
		return nil, err
	}
	if flags != regex.IgnoreCase || regex.HasSyntax(pattern) || !regex.IsASCII(pattern) {
		return compiled.Match, nil
	}
	// Folding agrees with the engine on ASCII, and is several times as fast.
	return func(run *kernel.Run, text string) bool {
		if regex.IsASCII(text) {
			return plain(run, text)
		}
		return compiled.Match(run, text)
	}, nil
}

func literalMatcher(run *kernel.Run, pattern string, ignoreCase bool, anchor kernel.Anchor) textMatcher {
	test := strings.Contains
	switch anchor {
	case kernel.AtStart:
		test = strings.HasPrefix
	case kernel.AtEnd:
		test = strings.HasSuffix
	case kernel.Whole:
		test = func(text, pattern string) bool { return text == pattern }
	}
	switch {
	case ignoreCase:
		run.Charge(int64(len(pattern)), whatPatternsAre)
		pattern = strings.Clone(onText(run, pattern, fold)) // what is done aside may outlast the host's text
		folded := func(text string) bool { return test(fold(text), pattern) }
		return func(run *kernel.Run, text string) bool { return onText(run, text, folded) }
	case anchor == kernel.Anywhere:
		return func(run *kernel.Run, text string) bool { return findText(run, text, pattern) >= 0 }
	}
	return func(_ *kernel.Run, text string) bool { return test(text, pattern) }
}

// regexMatch compiles Cypher's =~, which must match the whole text.
func (c compiler) regexMatch(pos diag.Pos, text, pattern *node) *node {
	type compiled struct {
		source  string
		matches textMatcher
	}
	latest := &memo[compiled]{owner: c.run, what: whatPatternsAre}
	matcherOf := func(run *kernel.Run, source string) textMatcher {
		return latest.get(run, func(known compiled) bool { return known.source == source }, func(run *kernel.Run) compiled {
			if !pattern.constant {
				run.Charge(int64(len(source)), whatPatternsAre)
			}
			matches, err := newMatcher(run, source, true, 0, kernel.Whole)
			return compiled{source, diag.Must(matches, syntax.Placed(err, pattern.pos))}
		}).matches
	}
	if source, ok := pattern.value.(string); ok {
		matcherOf(c.run, source)
	}
	return c.apply(pos, value.BoolKind, func(ev *evaluation, _ int, args []*Vector) *Vector {
		return testTexts(ev.run, args[0], args[1], func(text, source string) bool {
			return matcherOf(ev.run, source)(ev.run, text)
		}).answer(c.Dialect)
	}, text, pattern)
}

// dateOf returns the day of a date, or the one that a timestamp's own clock shows.
func dateOf(v value.Value) value.Date {
	if date, ok := v.(value.Date); ok {
		return date
	}
	return castValue(v, value.DateKind).(value.Date)
}

func dateCheck(kind string) func(year, month, day int) bool {
	starts := func(months int) func(int, int, int) bool {
		return func(_, month, day int) bool { return day == 1 && (month-1)%months == 0 }
	}
	ends := func(months int) func(int, int, int) bool {
		return func(year, month, day int) bool {
			return month%months == 0 && day >= 28 && day == value.DaysInMonth(year, month)
		}
	}
	switch kind {
	case "IsMonthStart":
		return starts(1)
	case "IsQuarterStart":
		return starts(3)
	case "IsYearStart":
		return starts(12)
	case "IsMonthEnd":
		return ends(1)
	case "IsQuarterEnd":
		return ends(3)
	case "IsYearEnd":
		return ends(12)
	case "IsLeapYear":
		return func(year, _, _ int) bool { return value.DaysInMonth(year, 2) == 29 }
	}
	return nil
}

func (c compiler) listContains(e *syntax.Predicate, operand *node) *node {
	item := &node{kind: value.AnyKind}
	if operand.column != nil {
		if list, ok := frame.ValueType(operand.column.Field.Type).(arrow.ListLikeType); ok {
			item.kind = KindOfField(list.ElemField())
		}
	}
	// The items of a list are cast as a column would be, which may differ from value to value.
	var wanted [value.NullKind + 1]value.List
	c.run.Charge(value.BoxBytes*int64(len(e.Args)), "the list of a predicate")
	for i, arg := range e.Args {
		c.run.PollAt(i)
		literal, kind := comparand(c.run, e.Pos(), item, arg)
		wanted[kind] = append(wanted[kind], plain(literal))
	}
	needsAll := e.Kind == "ContainsAll"
	var tests []func(run *kernel.Run, list value.List) bool
	for kind, values := range wanted {
		if len(values) > 0 {
			tests = append(tests, containsTest(c.run, values, needsAll, func(v value.Value) value.Value {
				if !alike(item.kind, value.Kind(kind)) {
					v = castValue(v, value.Kind(kind))
				}
				return plain(v)
			}))
		}
	}
	return c.valuePredicate(e.Pos(), operand, func(run *kernel.Run, cell value.Value) bool {
		list, ok := cell.(value.List)
		decided := func(test func(*kernel.Run, value.List) bool) bool { return test(run, list) != needsAll }
		return ok && slices.ContainsFunc(tests, decided) != needsAll
	})
}

// containsTest returns the test that a list has any, or all, of some values once its items are cast.
func containsTest(run *kernel.Run, values value.List, needsAll bool, cast func(value.Value) value.Value) func(*kernel.Run, value.List) bool {
	if !needsAll {
		set := newMembers(run, values)
		return func(run *kernel.Run, list value.List) bool {
			return kernel.Any(run, list, func(item value.Value) bool { return set.has(run, cast(item)) == value.True })
		}
	}
	return func(run *kernel.Run, list value.List) bool {
		items := temporary[value.Value](run, len(list))
		for i, item := range kernel.Along(run, list) {
			items[i] = cast(item)
		}
		return !slices.ContainsFunc(values, func(v value.Value) bool { return search(run, v, items) != value.True })
	}
}

// duplicated marks rows by their value's other occurrences in the whole table, found on first need.
func (c compiler) duplicated(e *syntax.Predicate) *node {
	operand := c.overTable(e.Operand, e.Kind)
	var marks kernel.Lazy[frame.Column]
	return &node{pos: e.Pos(), kind: value.BoolKind, eval: func(ev *evaluation, rows *rowset) *Vector {
		return rows.read(ev.run, marks.Get(ev.run, func() *frame.Column {
			column := ev.eval(operand, &rowset{Batch: Batch{Len: c.Table.Len}}).Column(ev.run, "", nil)
			return frame.NewColumn("", frame.NewBools(c.Table.Len, duplicates(ev.run, column.Codes(ev.run), c.Within, e.Keep), nil))
		}))
	}}
}

func duplicates(run *kernel.Run, codes *frame.Codes, within *kernel.Set, keep string) kernel.Bitmap {
	n := len(codes.Rows)
	marked := kernel.Bitmap(kernel.Make[uint64](run, kernel.Words(n), "the rows that Duplicated marks"))
	mark := func(first, step int) {
		seen := kernel.NewBitmap(codes.Count())
		for row := first; 0 <= row && row < n; row += step {
			if run.PollAt(row); within.Allows(uint32(row)) {
				marked[row>>6] |= uint64(seen.Bit(codes.Rows[row])) << (row & 63)
				seen.Set(codes.Rows[row])
			}
		}
	}
	if keep != "last" {
		mark(0, 1)
	}
	if keep == "last" || keep == "none" {
		mark(n-1, -1)
	}
	return marked
}
