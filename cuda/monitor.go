package cuda

import (
	"fmt"

	"github.com/NVIDIA/go-nvml/pkg/nvml"

	"github.com/graphistry/libgfql/engine/device"
)

type version struct{ major, minor int }

func (v version) String() string { return fmt.Sprintf("%d.%d", v.major, v.minor) }

func (v version) before(other version) bool {
	return v.major < other.major || v.major == other.major && v.minor < other.minor
}

// computeMode says how many processes may use a device.
type computeMode string

const (
	shared     computeMode = "default"
	exclusive  computeMode = "exclusive"
	prohibited computeMode = "prohibited"
)

func modeOf(isShared, isProhibited bool) computeMode {
	switch {
	case isShared:
		return shared
	case isProhibited:
		return prohibited
	default:
		return exclusive
	}
}

// reading is the state of a device at one moment.
type reading struct {
	// free is in bytes and utilisation in percent. Either may be device.Unknown.
	free, utilisation int64
	capability        version
	mode              computeMode
	lost              bool
}

// watch finds in NVML the cards that the CUDA driver lists. NVML numbers devices differently, and
// ignores CUDA_VISIBLE_DEVICES, so they are matched by UUID. One that NVML does not know stays unwatched.
func watch(library nvml.Interface, gpus []*gpu) {
	if library.Init() != nvml.SUCCESS {
		return
	}
	for _, g := range gpus {
		if monitor, status := library.DeviceGetHandleByUUID(g.uuid); status == nvml.SUCCESS {
			g.monitor = monitor
		}
	}
}

// read asks NVML about a device. What that cannot tell is as the CUDA driver first said, or unknown.
func (g *gpu) read() reading {
	r := reading{free: device.Unknown, utilisation: device.Unknown, capability: g.capability, mode: g.mode}
	if g.monitor == nil {
		return r
	}
	told := func(status nvml.Return) bool {
		r.lost = r.lost || status == nvml.ERROR_GPU_IS_LOST
		return status == nvml.SUCCESS
	}
	if memory, status := g.monitor.GetMemoryInfo(); told(status) {
		r.free = int64(memory.Free)
	}
	if rates, status := g.monitor.GetUtilizationRates(); told(status) {
		r.utilisation = int64(rates.Gpu)
	}
	if major, minor, status := g.monitor.GetCudaComputeCapability(); told(status) {
		r.capability = version{major, minor}
	}
	if mode, status := g.monitor.GetComputeMode(); told(status) {
		r.mode = modeOf(mode == nvml.COMPUTEMODE_DEFAULT, mode == nvml.COMPUTEMODE_PROHIBITED)
	}
	return r
}
