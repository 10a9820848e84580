package cuda

// #cgo LDFLAGS: -ldl
// #include <stdlib.h>
// #include "driver.h"
import "C"

import (
	_ "embed"
	"fmt"
	"unsafe"
)

//go:embed kernels/kernels.ptx
var ptx string

// status is what a driver call returns.
type status uint32

const (
	outOfMemory status = C.driver_CUDA_ERROR_OUT_OF_MEMORY
	stubLibrary status = C.driver_CUDA_ERROR_STUB_LIBRARY
	inUse       status = C.driver_CUDA_ERROR_DEVICE_UNAVAILABLE
	noDevice    status = C.driver_CUDA_ERROR_NO_DEVICE
)

// driverError is a driver call that failed.
type driverError struct {
	call   string
	status status
}

func (e *driverError) Error() string {
	var name, text *C.char
	if C.driver_cuGetErrorName(C.driver_status(e.status), &name) != C.driver_CUDA_SUCCESS ||
		C.driver_cuGetErrorString(C.driver_status(e.status), &text) != C.driver_CUDA_SUCCESS {
		return fmt.Sprintf("%s gave error %d", e.call, e.status)
	}
	return fmt.Sprintf("%s gave %s (%s)", e.call, C.GoString(name), C.GoString(text))
}

func checked(call string, result C.driver_status) error {
	if result == C.driver_CUDA_SUCCESS {
		return nil
	}
	return &driverError{call, status(result)}
}

func openDriver() bool { return C.driver_open() != 0 }

// driverVersion returns the newest CUDA that the driver supports.
func driverVersion() (version, error) {
	var packed C.int
	err := checked("cuDriverGetVersion", C.driver_cuDriverGetVersion(&packed))
	return version{int(packed) / 1000, int(packed) % 1000 / 10}, err
}

// countDevices starts the driver. It counts the devices that CUDA_VISIBLE_DEVICES leaves.
func countDevices() (int, error) {
	if err := checked("cuInit", C.driver_cuInit(0)); err != nil {
		return 0, err
	}
	var count C.int
	err := checked("cuDeviceGetCount", C.driver_cuDeviceGetCount(&count))
	return int(count), err
}

// card is what the driver says of a device, without a context on it.
type card struct {
	handle      C.int
	model, uuid string
	memory      int64
	capability  version
	mode        computeMode
}

func describeCard(ordinal int) (c card, err error) {
	var (
		name               [256]C.char
		uuid               [C.DRIVER_UUID_BYTES]byte
		memory             C.size_t
		major, minor, mode C.int
	)
	if err = checked("cuDeviceGet", C.driver_cuDeviceGet(&c.handle, C.int(ordinal))); err != nil {
		return c, err
	}
	attribute := func(value *C.int, which C.uint) error {
		return checked("cuDeviceGetAttribute", C.driver_cuDeviceGetAttribute(value, which, c.handle))
	}
	err = firstOf(
		checked("cuDeviceGetName", C.driver_cuDeviceGetName(&name[0], C.int(len(name)-1), c.handle)),
		checked("cuDeviceGetUuid", C.driver_cuDeviceGetUuid_v2((*C.struct_CUuuid_st)(unsafe.Pointer(&uuid)), c.handle)),
		checked("cuDeviceTotalMem", C.driver_cuDeviceTotalMem_v2(&memory, c.handle)),
		attribute(&major, C.driver_CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR),
		attribute(&minor, C.driver_CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR),
		attribute(&mode, C.driver_CU_DEVICE_ATTRIBUTE_COMPUTE_MODE),
	)
	c.model, c.memory, c.capability = C.GoString(&name[0]), int64(memory), version{int(major), int(minor)}
	c.uuid = fmt.Sprintf("GPU-%x-%x-%x-%x-%x", uuid[:4], uuid[4:6], uuid[6:8], uuid[8:10], uuid[10:])
	c.mode = modeOf(mode == C.driver_CU_COMPUTEMODE_DEFAULT, mode == C.driver_CU_COMPUTEMODE_PROHIBITED)
	return c, err
}

func firstOf(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// driverContext is our share of a device's primary context, which the host may be using too. So it is
// current only between push and pop, and work goes on a stream that does not wait for the host's.
// All methods but release need it to be current.
type driverContext struct {
	device    C.int
	context   *C.struct_CUctx_st
	module    *C.struct_CUmod_st
	stream    *C.struct_CUstream_st
	functions map[string]*C.struct_CUfunc_st
}

func (c *card) retain() (*driverContext, error) {
	var context *C.struct_CUctx_st
	if err := checked("cuDevicePrimaryCtxRetain", C.driver_cuDevicePrimaryCtxRetain(&context, c.handle)); err != nil {
		return nil, err
	}
	return &driverContext{device: c.handle, context: context, functions: map[string]*C.struct_CUfunc_st{}}, nil
}

func (c *driverContext) release() error {
	return checked("cuDevicePrimaryCtxRelease", C.driver_cuDevicePrimaryCtxRelease_v2(c.device))
}

func (c *driverContext) push() error {
	return checked("cuCtxPushCurrent", C.driver_cuCtxPushCurrent_v2(c.context))
}

func (c *driverContext) pop() error {
	var popped *C.struct_CUctx_st
	return checked("cuCtxPopCurrent", C.driver_cuCtxPopCurrent_v2(&popped))
}

// load makes the stream, and has the driver compile the kernels, unless that is done.
func (c *driverContext) load() error {
	if c.stream == nil {
		var stream *C.struct_CUstream_st
		if err := checked("cuStreamCreate", C.driver_cuStreamCreate(&stream, C.driver_CU_STREAM_NON_BLOCKING)); err != nil {
			return err
		}
		c.stream = stream
	}
	if c.module == nil {
		var module *C.struct_CUmod_st
		image := append([]byte(ptx), 0)
		if err := checked("cuModuleLoadData", C.driver_cuModuleLoadData(&module, unsafe.Pointer(&image[0]))); err != nil {
			return err
		}
		c.module = module
	}
	return nil
}

func (c *driverContext) unload() (err error) {
	if c.module != nil {
		err = checked("cuModuleUnload", C.driver_cuModuleUnload(c.module))
	}
	if c.stream != nil {
		err = firstOf(err, checked("cuStreamDestroy", C.driver_cuStreamDestroy_v2(c.stream)))
	}
	return err
}

func (c *driverContext) synchronize() error {
	if c.stream == nil {
		return nil
	}
	return checked("cuStreamSynchronize", C.driver_cuStreamSynchronize(c.stream))
}

func (c *driverContext) freeMemory() (int64, error) {
	var free, total C.size_t
	err := checked("cuMemGetInfo", C.driver_cuMemGetInfo_v2(&free, &total))
	return int64(free), err
}

func (c *driverContext) allocate(bytes int) (uint64, error) {
	var address C.driver_address
	err := checked("cuMemAlloc", C.driver_cuMemAlloc_v2(&address, C.size_t(bytes)))
	return uint64(address), err
}

func (c *driverContext) free(address uint64) error {
	return checked("cuMemFree", C.driver_cuMemFree_v2(C.driver_address(address)))
}

func (c *driverContext) fill(address uint64, bytes int, with byte) error {
	return checked("cuMemsetD8Async", C.driver_cuMemsetD8Async(C.driver_address(address), C.uchar(with), C.size_t(bytes), c.stream))
}

func (c *driverContext) write(address uint64, data []byte) error {
	return checked("a copy to the device", C.driver_write(C.driver_address(address), unsafe.Pointer(&data[0]), C.size_t(len(data)), c.stream))
}

func (c *driverContext) read(address uint64, data []byte) error {
	return checked("a copy from the device", C.driver_read(unsafe.Pointer(&data[0]), C.driver_address(address), C.size_t(len(data)), c.stream))
}

// blockThreads is a whole number of warps, which the kernels count on.
const blockThreads = 256

func (c *driverContext) launch(kernel string, threads int, parameters []uint64) error {
	function, err := c.function(kernel)
	if err != nil {
		return err
	}
	blocks := C.uint((threads + blockThreads - 1) / blockThreads)
	return checked("cuLaunchKernel", C.driver_launch(function, blocks, blockThreads, c.stream, unsafe.Pointer(&parameters[0]), C.size_t(8*len(parameters))))
}

func (c *driverContext) function(kernel string) (*C.struct_CUfunc_st, error) {
	if function, ok := c.functions[kernel]; ok {
		return function, nil
	}
	var function *C.struct_CUfunc_st
	name := C.CString(kernel)
	defer C.free(unsafe.Pointer(name))
	if err := checked("cuModuleGetFunction", C.driver_cuModuleGetFunction(&function, c.module, name)); err != nil {
		return nil, err
	}
	c.functions[kernel] = function
	return function, nil
}
