package main

// #include "patterns.h"
import "C"

import (
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/graphistry/libgfql/classifier"
	"github.com/graphistry/libgfql/classifier/gram"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// hostTag is what a classifier of the host's says of a GOther.
type hostTag struct {
	number uint64
	name   string
}

type verdict = classifier.GraphClass[hostTag]

//export goPatternGraphMerge
func goPatternGraphMerge(token C.uintptr_t, text *C.char, notation C.gfql_notation, json *C.char, host *C.host_classifier,
	cancel C.uintptr_t, fault *C.gfql_error,
) C.gfql_status {
	return guard(fault, func() {
		p := lookupPatternGraph(token)
		policy, limits, timeout := readMergeOptions(C.GoString(json))
		ctx, stop := timedContext(cancel, timeout)
		defer stop()
		run := kernel.NewRun(ctx, limits)
		document := readPatterns(run, text, notation)
		classify := func(pattern gram.Pattern) verdict { return verdict{Class: classifier.ClassifyByShape(pattern).Class} }
		if host != nil {
			// The host answers first, so that it can fail or call us without meeting a half-merged, locked graph.
			verdicts := askHost(run, host, document.Patterns, nil)
			classify = func(gram.Pattern) (next verdict) {
				next, verdicts = verdicts[0], verdicts[1:]
				return next
			}
		}
		p.merge(run, classify, policy, document)
	})
}

// merge adds all of a document or nothing. It works aside, since the classifier's maps cannot poll.
func (p *patternGraph) merge(run *kernel.Run, classify func(gram.Pattern) verdict, policy classifier.Policy, document gram.Document) {
	// The first to claim the outcome decides it: the worker to add the patterns, or a stopped caller not to.
	var claimed atomic.Bool
	claim := func() bool { return claimed.CompareAndSwap(false, true) }
	err := attempt(func() {
		kernel.Aside(run, func() struct{} {
			p.lock(run)
			defer p.unlock()
			p.mergeIfClaimed(run, claim, classify, policy, document)
			return struct{}{}
		})
	})
	// If the worker was first, it finishes alone, and later calls wait for their turn.
	if claim() || !diag.IsStop(err) {
		check(err)
	}
}

func (p *patternGraph) mergeIfClaimed(run *kernel.Run, claim func() bool, classify func(gram.Pattern) verdict, policy classifier.Policy,
	document gram.Document,
) {
	// Only a merge into a copy can stop halfway. Copying pays unless the graph dwarfs what is added.
	const dwarfs = 32
	merged, inPlace := p.graph, p.graph.Len() > dwarfs*len(document.Patterns)
	if !inPlace {
		merged = merged.Clone()
		merged.MergeWithPolicy(func(pattern gram.Pattern) verdict {
			run.Poll()
			return classify(pattern)
		}, policy, document.Patterns...)
	}
	if run.Poll(); !claim() {
		return
	}
	if p.graph = merged; inPlace {
		merged.MergeWithPolicy(classify, policy, document.Patterns...)
	}
	p.tables = nil
	if len(document.Header) > 0 {
		p.header = append(p.header, document.Header...).Collapse(classifier.ShallowMerge)
	}
	p.warnings = append(p.warnings, run.Warnings()...)
}

// askHost appends the host's verdicts, in the order in which a merge wants them.
func askHost(run *kernel.Run, host *C.host_classifier, patterns []gram.Pattern, verdicts []verdict) []verdict {
	var json []byte
	for _, pattern := range patterns {
		json = append(gram.AppendPatternJSON(run, json[:0], pattern), 0)
		shape := C.gfql_class(classifier.ClassifyByShape(pattern).Class)
		if failure := C.host_classifier_ask(host, (*C.char)(unsafe.Pointer(&json[0])), shape); failure != 0 {
			diag.Abort(diag.ClassifierFailed.New("the classifier returned %d for the pattern %s", failure, value.Quote(pattern.Value.Identity)))
		}
		answer := verdict{Class: classifier.Class(host.verdict.graph_class)}
		switch class := host.verdict.graph_class; {
		case class < C.GFQL_GNODE || class > C.GFQL_GOTHER:
			diag.Abort(diag.ClassifierFailed.New("the classifier chose %d, which is no class", class))
		case class == C.GFQL_GOTHER:
			answer.Extra = hostTag{uint64(host.verdict.tag), printable(C.GoString(host.verdict.tag_name))}
			run.Charge(int64(len(answer.Extra.name)), "the classifier's tags")
		}
		verdicts = append(kernel.Grow(run, verdicts, 1, "the classifier's answers"), answer)
		verdicts = askHost(run, host, classifier.Members(answer.Class, pattern), verdicts)
	}
	return verdicts
}

func readMergeOptions(json string) (policy classifier.Policy, limits kernel.Limits, timeout time.Duration) {
	policy.References = true
	strategy := ""
	for o := range options(json, "policy", "elements", "labels", "properties", "references", "timeout", "memory_limit") {
		switch o.name {
		case "policy":
			policy.Rule = choice[classifier.Rule](o, "last_write_wins", "first_write_wins", "strict", "merge")
		case "elements":
			policy.Elements, strategy = choice[classifier.ElementStrategy](o, "union", "append", "replace"), o.name
		case "labels":
			policy.Labels, strategy = choice[classifier.LabelStrategy](o, "union", "intersect", "replace"), o.name
		case "properties":
			policy.Properties, strategy = choice[classifier.PropertyStrategy](o, "shallow", "deep", "replace"), o.name
		case "references":
			policy.References = o.flag()
		case "timeout":
			timeout = o.seconds()
		case "memory_limit":
			limits.MemoryBytes = o.integer(1)
		}
	}
	if strategy != "" && policy.Rule != classifier.Merge {
		diag.Abort(diag.InvalidArgument.New("the option %s applies only to the policy merge", strategy).Suggest(`Set policy to "merge"`))
	}
	return policy, limits, timeout
}

// choice returns the position of an option's value among names, which are in the order of T's constants.
func choice[T ~uint8](o option, names ...string) T {
	name, _ := o.value.(string)
	at := slices.Index(names, name)
	if at < 0 {
		o.refuse("one of: %s", strings.Join(names, ", "))
	}
	return T(at)
}
