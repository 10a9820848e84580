package main

// #include "guard.h"
import "C"

import (
	"github.com/graphistry/libgfql/cuda"
	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/value"
)

func init() { cuda.Register() }

//export goDevices
func goDevices(json **C.char, fault *C.gfql_error) C.gfql_status {
	return guard(fault, func() {
		required(json, "json")
		listed := value.List{}
		for _, info := range device.List() {
			listed = append(listed, value.Map{
				Keys: []string{
					"device", "model", "uuid", "compute_capability", "cuda_version", "compute_mode",
					"memory", "free_memory", "held_memory", "utilization", "problem",
				},
				Values: []value.Value{
					info.Name, info.Model, info.UUID, info.Capability, info.Driver, info.Mode,
					info.Memory, nullIf(info.Free, device.Unknown), info.Held, nullIf(info.Utilisation, device.Unknown), nullIf(info.Problem, ""),
				},
			})
		}
		*json = cText(jsonOf(listed))
	})
}

func nullIf[T int64 | string](given, absent T) value.Value {
	if given == absent {
		return nil
	}
	return given
}
