// Package cuda runs the engine's device work on NVIDIA GPUs.
//
// Nothing of NVIDIA's is linked. The CUDA driver and NVML are opened when first needed, and the
// kernels are embedded as PTX, which the driver compiles. A GPU serves one session at a time.
package cuda

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/NVIDIA/go-nvml/pkg/nvml"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
)

// The PTX is version 8.0, for compute_70.
var (
	oldestDriver     = version{12, 0}
	oldestCapability = version{7, 0}
)

// Register lets queries use GPUs. It opens nothing, and must be called before any query runs.
func Register() {
	b := &backend{present: sync.OnceValue(openDriver)}
	b.discover = sync.OnceValue(func() *machine {
		found := discover(b.present())
		b.found.Store(found)
		return found
	})
	device.Register(b)
}

type backend struct {
	present func() bool
	// discover starts the driver, which takes long. found is its result once it has run.
	discover func() *machine
	found    atomic.Pointer[machine]
}

// machine is what the driver offers.
type machine struct {
	driver version
	gpus   []*gpu
	// absence says why there are no GPUs, and broken whether that is a fault.
	absence string
	broken  bool
	// warned is set once a query under "auto" has been told of that fault.
	warned atomic.Bool
}

func discover(present bool) *machine {
	if !present {
		return &machine{absence: "there is no NVIDIA driver (libcuda.so.1 could not be loaded)"}
	}
	m := &machine{}
	err := m.list()
	switch {
	case err == nil && len(m.gpus) > 0:
		watch(nvml.New(), m.gpus)
	case err == nil || hasStatus(err, noDevice):
		m.absence = "the NVIDIA driver shows no GPU (CUDA_VISIBLE_DEVICES may hide some)"
	case hasStatus(err, stubLibrary):
		m.absence = "libcuda.so.1 is the CUDA toolkit's stub, not a driver"
	case m.driver != (version{}) && m.driver.before(oldestDriver):
		m.gpus, m.absence, m.broken = nil, tooOld(m.driver), true
	default:
		m.gpus, m.absence, m.broken = nil, "the NVIDIA driver did not start: "+err.Error(), true
	}
	return m
}

func (m *machine) list() (err error) {
	if m.driver, err = driverVersion(); err != nil {
		return err
	}
	count, err := countDevices()
	if err != nil {
		return err
	}
	for ordinal := range count {
		card, err := describeCard(ordinal)
		if err != nil {
			return err
		}
		g := newGPU(ordinal, card)
		if m.gpus = append(m.gpus, g); m.driver.before(oldestDriver) {
			g.retire(tooOld(m.driver))
		}
	}
	return nil
}

func tooOld(driver version) string {
	return fmt.Sprintf("the NVIDIA driver is too old: it supports CUDA %s, and libgfql needs %s", driver, oldestDriver)
}

func hasStatus(err error, wanted status) bool {
	var failed *driverError
	return errors.As(err, &failed) && failed.status == wanted
}

func unavailable(format string, args ...any) *diag.Error {
	return diag.DeviceUnavailable.New(format, args...).Suggest(`Use device "auto" or "cpu"; the list of devices says what there is`)
}

func (b *backend) Present() bool {
	if m := b.found.Load(); m != nil {
		return len(m.gpus) > 0
	}
	return b.present()
}

func (b *backend) Devices() []device.Info {
	m := b.discover()
	infos := make([]device.Info, len(m.gpus))
	for i, g := range m.gpus {
		now := g.read()
		infos[i] = device.Info{
			Name: g.name, Model: g.model, UUID: g.uuid, Capability: now.capability.String(), Driver: m.driver.String(), Mode: string(now.mode),
			Memory: g.memory, Free: now.free, Held: g.store.heldBytes(), Utilisation: now.utilisation, Problem: g.problem(now),
		}
	}
	return infos
}

func (b *backend) Tidy() {
	if m := b.found.Load(); m != nil {
		for _, g := range m.gpus {
			g.untidy.Store(true)
			g.tidy()
		}
	}
}
