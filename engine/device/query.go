package device

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// FewestEdges is the size of graph below which "auto" does not look for a device. The CPU sweeps
// so few edges in about the time that a handful of launches and copies take.
const FewestEdges = 1 << 20

// Purpose says what is done with a query.
type Purpose uint8

// The purposes.
const (
	Running Purpose = iota
	// Analyzing runs the query and keeps notes.
	Analyzing
	// Explaining keeps notes on a dry run, whose tables have no rows.
	Explaining
)

// Query is one query's dealings with devices. A run that has none stays on the CPU.
type Query struct {
	opener  Opener
	demand  Demand
	purpose Purpose
	// barred says why no step can use a device, or is empty.
	barred string
	// foreseen says where a dry run expects jobs to go.
	foreseen string
	failed   atomic.Bool

	mutex sync.Mutex
	notes []string
}

type queryKey struct{}

// Request returns the context for a query with some device option, on a graph of so many edges.
// If the query is sure to stay on the CPU and need not say why, that is ctx itself.
func Request(ctx context.Context, option string, tenant *Tenant, edges int, purpose Purpose) (context.Context, error) {
	demand, ok := parse(option)
	if !ok {
		return nil, diag.InvalidArgument.New("there is no device %s", value.Quote(option)).
			Suggest(`Use "auto", "cpu", "cuda" or "cuda:N"`)
	}
	if !demand.Required && purpose == Running && (option == "cpu" || edges < FewestEdges || registered == nil || !registered.Present()) {
		return ctx, nil
	}
	demand.Tenant = tenant
	q := &Query{opener: openerOf(ctx), demand: demand, purpose: purpose}
	switch {
	case option == "cpu":
		q.barred = "it was asked for"
	case !demand.Required && edges < FewestEdges:
		q.barred = "the graph is too small for a GPU to pay"
	case registered == nil:
		q.barred = "this program has registered no GPU back end"
	}
	return context.WithValue(ctx, queryKey{}, q), nil
}

func parse(option string) (demand Demand, ok bool) {
	if digits, numbered := strings.CutPrefix(option, "cuda:"); numbered {
		ordinal, err := strconv.ParseUint(digits, 10, 16)
		return Demand{Required: true, Ordinal: int(ordinal)}, err == nil
	}
	return Demand{Required: option == "cuda", Ordinal: Any}, option == "" || option == "auto" || option == "cpu" || option == "cuda"
}

func queryOf(run *kernel.Run) *Query {
	q, _ := run.Context().Value(queryKey{}).(*Query)
	return q
}

// Begin aborts if a run requires a device that it cannot have, whether or not it has work for one.
func Begin(run *kernel.Run) {
	switch q := queryOf(run); {
	case q == nil:
	case q.demand.Required && q.barred != "":
		diag.Abort(diag.DeviceUnavailable.New("%s", q.barred).Suggest(`Call cuda.Register, or use device "cpu"`))
	case q.demand.Required:
		session, why := q.opener.Open(run, q.demand, &Job{})
		q.foreseen = Name(session.Ordinal()) + ", because " + why
		session.Close()
	case q.barred == "" && (q.purpose == Explaining || !registered.Present()):
		if name, why := registered.Survey(); name == "" {
			q.barred = why
		} else {
			q.foreseen = fmt.Sprintf("%s if its rows prove work enough to pay, because %s; else on cpu", name, why)
		}
	}
}

// Name returns what users call a device.
func Name(ordinal int) string { return "cuda:" + strconv.Itoa(ordinal) }

// Of returns a run's query if it may use a device, else nil.
func Of(run *kernel.Run) *Query {
	if q := queryOf(run); q != nil && q.barred == "" && !q.failed.Load() {
		return q
	}
	return nil
}

// Required reports whether the query asked for a device by name.
func (q *Query) Required() bool { return q.demand.Required }

// Offload has work done on a device if one should do it, and reports whether it was. If not, the
// caller does the job on the CPU, so work must have spoilt nothing that this needs.
//
// work gets a scope of the run, whose scratch does not outlive it.
func (q *Query) Offload(run *kernel.Run, job *Job, work func(scope *kernel.Run, session Session)) bool {
	if q.purpose == Explaining {
		q.notePlace(job, q.foreseen)
	}
	if q.purpose == Explaining || job.Empty {
		return false
	}
	done, err := q.attempt(run, job, work)
	if err == nil {
		return done
	}
	run.Poll()
	fault := diag.Coded(err)
	switch ofDevice := fault.Code == diag.DeviceFailed.Code; {
	case ofDevice && q.demand.Required, fault.Kind == diag.Internal:
		diag.Abort(fault)
	case ofDevice && !q.failed.Swap(true):
		q.demand.Tenant.Forgone.Store(0)
		run.Warn("device-fallback", fault.Message+"; the query ran on the CPU instead")
	}
	// Any other fault may lie in a row that the CPU, which reads only candidates, would never meet.
	q.Note("%s on cpu, because %s", job.What, fault.Message)
	return false
}

func (q *Query) attempt(run *kernel.Run, job *Job, work func(*kernel.Run, Session)) (done bool, err error) {
	defer diag.Catch(&err)
	session, why := q.opener.Open(run, q.demand, job)
	if session == nil {
		q.Note("%s on cpu, because %s", job.What, why)
		return false, nil
	}
	defer session.Close()
	q.demand.Tenant.lodged.Store(true)
	scope := run.Scope()
	work(scope, session)
	scope.Close()
	q.notePlace(job, Name(session.Ordinal())+", because "+why)
	return true, nil
}

func (q *Query) notePlace(job *Job, place string) {
	q.Note("%s on %s", job.What, place)
	for _, part := range job.Aside {
		q.Note("%s", part)
	}
}

// A step that offloads once a row keeps only so many notes.
const mostNotes = 64

// Note records, if the query is being explained, where something ran and why.
func (q *Query) Note(format string, args ...any) {
	if q.purpose == Running {
		return
	}
	note := fmt.Sprintf(format, args...)
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if len(q.notes) < mostNotes && !slices.Contains(q.notes, note) {
		q.notes = append(q.notes, note)
	}
}

// TakeNotes returns what has been noted in a run since the last call.
func TakeNotes(run *kernel.Run) (notes []string) {
	if q := queryOf(run); q != nil {
		q.mutex.Lock()
		defer q.mutex.Unlock()
		notes, q.notes = q.notes, nil
	}
	return notes
}

// Summary says where the steps of an explained query run that have no note of their own.
// Whether Cypher has work for a device depends on its rows, so a dry run cannot note that.
func Summary(run *kernel.Run, isCypher bool) string {
	switch q := queryOf(run); {
	case q.barred != "":
		return "cpu, because " + q.barred
	case q.failed.Load():
		return "cpu for all other work, because a GPU failed"
	case q.purpose == Explaining && isCypher:
		return "cpu, except that where a MATCH first narrows its candidates, it does so on " + q.foreseen
	default:
		return "cpu for all other work, which has no kernels"
	}
}
