package device_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// failing is a back end whose device is there, and fails.
type failing struct {
	device.Backend
	probes, opens int
}

func (f *failing) Present() bool {
	f.probes++
	return true
}

func (f *failing) Open(*kernel.Run, device.Demand, *device.Job) (device.Session, string) {
	f.opens++
	diag.Abort(diag.DeviceFailed.New("fault %d", f.opens))
	return nil, ""
}

func register(t *testing.T) *failing {
	backend := &failing{}
	device.Register(backend)
	t.Cleanup(func() { device.Register(nil) })
	return backend
}

func begin(t *testing.T, option string) (run *kernel.Run, err error) {
	defer diag.Catch(&err)
	run = kernel.NewRun(diag.Must(device.Request(t.Context(), option, &device.Tenant{}, device.FewestEdges, device.Running)), kernel.Limits{})
	device.Begin(run)
	return run, nil
}

func TestASmallQueryPaysNothingForDevices(t *testing.T) {
	backend, tenant, run := register(t), &device.Tenant{}, kernel.Background()
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		if ctx, _ := device.Request(context.Background(), "auto", tenant, device.FewestEdges-1, device.Running); ctx != context.Background() {
			t.Error("the context has changed")
		}
		if device.Begin(run); device.Of(run) != nil {
			t.Error("the run may use a device")
		}
	}))
	assert.Zero(t, backend.probes)
}

func TestAQueryWarnsOnceAndThenKeepsToTheCPU(t *testing.T) {
	register(t)
	run, err := begin(t, "auto")
	require.NoError(t, err)
	query := device.Of(run)
	for range 2 {
		assert.False(t, query.Offload(run, &device.Job{}, nil))
	}
	assert.Equal(t, []diag.Warning{{Reason: "device-fallback", Message: "fault 1; the query ran on the CPU instead"}}, run.Warnings())
	assert.Nil(t, device.Of(run))
}

func TestARequiredDeviceMustBeThere(t *testing.T) {
	_, err := begin(t, "cuda")
	assert.True(t, diag.DeviceUnavailable.Has(err), err)
	register(t)
	_, err = begin(t, "cuda:1")
	assert.True(t, diag.DeviceFailed.Has(err), err)
}
