// Package device is what the engine knows of GPUs: the interface that a back end implements, and
// the rules by which a query uses one.
//
// A device computes nothing that the CPU cannot, and to the same bit. So work that a device declines
// or fails at is simply done again on the CPU.
package device

import (
	"context"
	"sync/atomic"
	"time"
	"unsafe"
	"weak"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Backend finds devices and chooses among them. It is safe for concurrent use.
type Backend interface {
	Opener
	// Present reports whether there may be a device. It starts none, and costs nothing after the first call.
	Present() bool
	// Devices lists what there is.
	Devices() []Info
	// Survey names the device that a job large enough would be given, and says why; or "", and why none.
	Survey() (name, why string)
	// Tidy frees what the devices hold for tenants that have gone. It waits for no query.
	Tidy()
}

// Opener gives jobs to devices.
type Opener interface {
	// Open starts a session for a job, and says why on that device. Unless the demand is Required it
	// may return nil, and why the CPU is better. It aborts if a device is at fault.
	Open(run *kernel.Run, demand Demand, job *Job) (session Session, why string)
}

// Info describes a device. A figure that cannot be had is Unknown.
type Info struct {
	Name, Model, UUID string
	// Capability and Driver are versions, such as "8.0" and "12.4".
	Capability, Driver string
	// Mode is "default", "exclusive" or "prohibited".
	Mode string
	// Memory, Free and Held are in bytes. Held is what this library keeps there.
	Memory, Free, Held int64
	// Utilisation is in percent.
	Utilisation int64
	// Problem says why the device cannot be used, or is empty.
	Problem string
}

// Unknown stands for a figure that a device does not report.
const Unknown = -1

// Demand is what a query asks of a back end.
type Demand struct {
	// Required is set if the CPU will not do.
	Required bool
	// Ordinal numbers the one device to use, or is Any.
	Ordinal int
	Tenant  *Tenant
}

// Any leaves the choice of device to the back end.
const Any = -1

// Job describes a piece of work before it is done, for the choice of where to do it.
type Job struct {
	// What names the work in explanations.
	What string
	// Empty is set if there are no rows to work on.
	Empty bool
	// CPU estimates the time that one thread would take.
	CPU time.Duration
	// Passes is how often a device would read all of Rows.
	Passes, Rows int
	// Inputs stay on the device. Moved bytes cross the bus each time, and Scratch bytes are needed meanwhile.
	Inputs         []Input
	Moved, Scratch int64
	// Aside names the parts that the CPU does in any case, each with its reason.
	Aside []string
}

// Input is some data that a device may hold from an earlier query.
type Input struct {
	Key   Key
	Bytes int64
}

// Key identifies data that never changes by the object that owns it, without keeping that alive.
// The zero Key is for data that will not be seen again.
type Key struct {
	owner weak.Pointer[byte]
	part  int
}

// KeyOf returns the key of one part of an object on Go's heap.
func KeyOf[T any](owner *T, part int) Key {
	return Key{weak.Make((*byte)(unsafe.Pointer(owner))), part}
}

// Stale reports whether the owner has been collected.
func (k Key) Stale() bool { return k.owner.Value() == nil }

// Tenant is a graph and all its results, for whom devices keep data between queries. That data goes
// when the last holder releases the tenant or, if none ever retains it, when its owners are collected.
type Tenant struct {
	holders      atomic.Int64
	lodged, gone atomic.Bool
	// Forgone is the time, in nanoseconds, that a device holding the tenant's data would have saved.
	Forgone atomic.Int64
}

// Retain adds a holder.
func (t *Tenant) Retain() { t.holders.Add(1) }

// Release removes a holder.
func (t *Tenant) Release() {
	if t.holders.Add(-1) == 0 && t.lodged.Load() {
		t.gone.Store(true)
		registered.Tidy()
	}
}

// Gone reports whether the last holder has released the tenant.
func (t *Tenant) Gone() bool { return t.gone.Load() }

var registered Backend

// Register makes a back end the one that queries use. It must be called before any query runs.
func Register(backend Backend) { registered = backend }

// List describes the devices of the registered back end.
func List() []Info {
	if registered == nil {
		return nil
	}
	return registered.Devices()
}

type openerKey struct{}

// Using returns a context in which queries that require a device get it from an opener.
// It is how a back end tries a device before it offers that to anyone.
func Using(ctx context.Context, opener Opener) context.Context {
	return context.WithValue(ctx, openerKey{}, opener)
}

func openerOf(ctx context.Context) Opener {
	if opener, ok := ctx.Value(openerKey{}).(Opener); ok {
		return opener
	}
	return registered
}
