package plan

import (
	"fmt"
	"strings"
	"time"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Trace is one line of an explanation, and those beneath it. A nil Trace ignores every call, so an
// operator need test for one only to save building its text.
type Trace struct {
	text     string
	children []*Trace
	started  time.Time
}

// Add returns a new line beneath this one. Lines are added from one goroutine at a time.
func (t *Trace) Add(format string, args ...any) *Trace {
	if t == nil {
		return nil
	}
	child := &Trace{text: fmt.Sprintf(format, args...), started: time.Now()}
	t.children = append(t.children, child)
	return child
}

// Note appends a remark to the line.
func (t *Trace) Note(format string, args ...any) {
	if t != nil {
		t.text += "  [" + fmt.Sprintf(format, args...) + "]"
	}
}

// finish notes where an operator ran, the size of an operator's result and the time since its line was added.
func (t *Trace) finish(x Execution, out State) State {
	if t == nil {
		return out
	}
	if t.addPlaces(x.Run); x.Dry {
		return out
	}
	edges := 0
	if out.Graph.Edges() != nil {
		edges = out.Graph.Edges().Len()
	}
	t.Note("%d nodes, %d edges, %.3f ms", out.Graph.Nodes(x.Run).Len(), edges, time.Since(t.started).Seconds()*1e3)
	return out
}

func (t *Trace) addPlaces(run *kernel.Run) {
	for _, note := range device.TakeNotes(run) {
		t.Add("%s", note)
	}
}

// Conclude says where the work runs that no operator has placed.
func (t *Trace) Conclude(run *kernel.Run, isCypher bool) {
	t.addPlaces(run)
	t.Add("Device: %s", device.Summary(run, isCypher))
}

// String returns the lines beneath this one, indented by depth.
func (t *Trace) String() string {
	var text strings.Builder
	t.write(&text, 0)
	return text.String()
}

func (t *Trace) write(text *strings.Builder, depth int) {
	for _, child := range t.children {
		fmt.Fprintf(text, "%*s%s\n", 2*depth, "", child.text)
		child.write(text, depth+1)
	}
}
