package search

import (
	"fmt"

	"github.com/graphistry/libgfql/engine/kernel"
)

type stepKind uint8

const (
	scanStep     stepKind = iota // pair each row with every candidate of an element
	joinStep                     // pair each row with the candidates that a Join offers
	expandStep                   // follow an edge to a node not yet bound
	trailStep                    // follow every trail
	shortestStep                 // follow the shortest trails
	closeStep                    // find the edges between two bound nodes
	countStep                    // weigh each row by the ways to follow an edge
	checkStep                    // keep the rows whose given element is a candidate
	endsStep                     // bind or check the ends of a bound edge
	retraceStep                  // bind or check the far end of a bound trail
	testStep                     // keep the rows that pass a Test
)

func (k stepKind) multiplies() bool { return k <= countStep }

// step binds or tests some elements of each row.
type step struct {
	kind stepKind
	// element is the node or link that the step is about, and index its Test or Join.
	element, index int
	// A link is followed from near to far.
	near, far           int
	nearBound, farBound bool
	hop, back           *hop
	// clashes holds the links bound earlier whose edges this one must avoid.
	clashes []int
	// gate, if set, starts at a bound node that a later step must link to far. Only its
	// neighbours are worth expanding to, so the two lists are intersected.
	gate *hop
	// anyTrail is set when a shortest trail stands for all, since only its ends matter.
	anyTrail bool
	// counted is set when trails are counted and not listed.
	counted bool
	probe   *kernel.Lazy[Probe]
}

// Describe lists what the search does, in order.
func (s *Search) Describe() []string {
	var lines []string
	if s.reduced {
		lines = append(lines, "reduce by semijoins")
	}
	if s.tally != nil {
		return append(lines, s.tally.describe())
	}
	name := func(element int) string { return s.shape.Elements[element].Name }
	for _, st := range s.steps {
		verb := [...]string{"scan", "hash join", "expand", "trails", "shortest", "close", "count", "check", "ends", "retrace", "test"}[st.kind]
		switch {
		case st.gate != nil:
			verb = "intersect"
		case st.counted:
			verb = "count trails"
		case st.anyTrail:
			verb = "reach"
		}
		switch st.kind {
		case testStep:
			lines = append(lines, verb)
		case scanStep, joinStep, checkStep:
			lines = append(lines, verb+" "+name(st.element))
		default:
			lines = append(lines, fmt.Sprintf("%s %s from %s to %s", verb, name(st.element), name(st.near), name(st.far)))
		}
	}
	return lines
}
