package cuda

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/NVIDIA/go-nvml/pkg/nvml"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// gpu is one device. Only whoever has its turn may use its context or change its store.
type gpu struct {
	card
	ordinal int
	name    string
	monitor nvml.Device // nil if NVML does not know it

	turn    chan struct{}
	context *driverContext // nil until first used, and once retired
	store   store

	// trusted is set once it has passed the self-check.
	trusted atomic.Bool
	// fault says why it has been retired, and warned whether a query has been told.
	fault  atomic.Pointer[string]
	warned atomic.Bool
	// untidy is set while its store may hold data of a tenant that has gone.
	untidy   atomic.Bool
	lastUsed atomic.Pointer[time.Time]
}

func newGPU(ordinal int, card card) *gpu {
	return &gpu{card: card, ordinal: ordinal, name: device.Name(ordinal), turn: make(chan struct{}, 1)}
}

// retire ends the use of the device by this process.
func (g *gpu) retire(why string) { g.fault.CompareAndSwap(nil, &why) }

// problem says why the device cannot run the kernels, or is empty.
func (g *gpu) problem(now reading) string {
	if now.lost {
		g.retire("NVML reports that it is lost")
	}
	switch fault := g.fault.Load(); {
	case fault != nil:
		return *fault
	case now.capability.before(oldestCapability):
		return fmt.Sprintf("its compute capability is %s, and libgfql needs %s", now.capability, oldestCapability)
	case now.mode == prohibited:
		return "its compute mode is prohibited"
	}
	return ""
}

// failure returns the error for a driver call that failed. Most failures spoil a context for good,
// so all but those known to pass retire the device.
func (g *gpu) failure(err error) *diag.Error {
	switch {
	case hasStatus(err, outOfMemory):
		return diag.DeviceFailed.New("%s is out of memory: %v", g.name, err).Suggest(`Free memory on it, or use device "auto" or "cpu"`)
	case hasStatus(err, inUse):
		return unavailable("%s is busy with another process: %v", g.name, err)
	}
	g.retire(err.Error())
	g.warned.Store(true)
	return diag.DeviceFailed.New("%s failed: %v", g.name, err).Suggest(`Use device "auto" or "cpu"; this process will not use that GPU again`)
}

// note is failure for a call that no query is waiting on. A later query hears of it.
func (g *gpu) note(err error) {
	if err != nil {
		g.retire(err.Error())
	}
}

func (g *gpu) tryTurn() bool {
	select {
	case g.turn <- struct{}{}:
		return true
	default:
		return false
	}
}

func (g *gpu) awaitTurn(run *kernel.Run) {
	select {
	case g.turn <- struct{}{}:
	case <-run.Context().Done():
		run.Poll()
	}
}

// endTurn gives the device up, and sees to any tenant that left meanwhile.
func (g *gpu) endTurn() {
	if g.fault.Load() != nil && g.context != nil {
		g.dismantle()
	}
	<-g.turn
	g.tidy()
}

// open starts a session for a caller that has the turn, which the session or the failure ends.
func (g *gpu) open(run *kernel.Run, tenant *device.Tenant) (s *session, err error) {
	if fault := g.fault.Load(); fault != nil {
		err = unavailable("%s cannot be used: %s", g.name, *fault)
	} else if !g.trusted.Load() {
		err = g.selfCheck()
	}
	if err != nil {
		g.endTurn()
		return nil, err
	}
	return g.newSession(run, tenant, g.endTurn)
}

// enter makes the context current. Contexts belong to threads, so until leave the goroutine keeps its thread.
func (g *gpu) enter() (err error) {
	if g.context == nil {
		if g.context, err = g.retain(); err != nil {
			return err
		}
	}
	runtime.LockOSThread()
	if err = g.context.push(); err != nil {
		runtime.UnlockOSThread()
	}
	return err
}

// leave restores whatever context the thread had, which may be the host's.
func (g *gpu) leave() {
	g.note(g.context.pop())
	runtime.UnlockOSThread()
}

// tidy frees the data of tenants that have gone, unless someone has the turn and so will do it.
func (g *gpu) tidy() {
	if !g.untidy.Load() || !g.tryTurn() {
		return
	}
	defer g.endTurn()
	if g.untidy.Store(false); g.context == nil {
		return
	}
	err := g.enter()
	if g.note(err); err == nil {
		g.note(g.store.trim(g.context))
		g.leave()
	}
}

// dismantle gives back all that a retired device will still take. The first fault is the one on record.
func (g *gpu) dismantle() {
	err := g.enter()
	if g.note(err); err == nil {
		g.note(firstOf(g.context.synchronize(), g.store.empty(g.context), g.context.unload()))
		g.leave()
	}
	g.note(g.context.release())
	g.store.forget()
	g.context = nil
}
