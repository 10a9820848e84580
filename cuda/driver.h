/* The part of the CUDA driver API that libgfql uses, declared here so that building needs no toolkit.
 * tests/cuda/declarations.c holds it to NVIDIA's cuda.h. */
#ifndef GFQL_DRIVER_H
#define GFQL_DRIVER_H

#include <stddef.h>

struct CUctx_st;
struct CUfunc_st;
struct CUmod_st;
struct CUstream_st;
struct CUuuid_st;

typedef unsigned driver_status;
typedef unsigned long long driver_address;

#define DRIVER_UUID_BYTES 16

/* X(symbol, parameters, arguments). Each returns a driver_status, and is called as driver_SYMBOL. */
#define DRIVER_FUNCTIONS(X)                                                                                        \
  X(cuDriverGetVersion, (int *version), (version))                                                                 \
  X(cuInit, (unsigned flags), (flags))                                                                             \
  X(cuGetErrorName, (driver_status status, const char **text), (status, text))                                     \
  X(cuGetErrorString, (driver_status status, const char **text), (status, text))                                   \
  X(cuDeviceGetCount, (int *count), (count))                                                                       \
  X(cuDeviceGet, (int *device, int ordinal), (device, ordinal))                                                    \
  X(cuDeviceGetName, (char *name, int size, int device), (name, size, device))                                     \
  X(cuDeviceGetUuid_v2, (struct CUuuid_st *uuid, int device), (uuid, device))                                      \
  X(cuDeviceTotalMem_v2, (size_t *bytes, int device), (bytes, device))                                             \
  X(cuDeviceGetAttribute, (int *value, unsigned attribute, int device), (value, attribute, device))                \
  X(cuDevicePrimaryCtxRetain, (struct CUctx_st **context, int device), (context, device))                          \
  X(cuDevicePrimaryCtxRelease_v2, (int device), (device))                                                          \
  X(cuCtxPushCurrent_v2, (struct CUctx_st *context), (context))                                                    \
  X(cuCtxPopCurrent_v2, (struct CUctx_st **context), (context))                                                    \
  X(cuModuleLoadData, (struct CUmod_st **module, const void *image), (module, image))                              \
  X(cuModuleUnload, (struct CUmod_st *module), (module))                                                           \
  X(cuModuleGetFunction, (struct CUfunc_st **function, struct CUmod_st *module, const char *name),                 \
    (function, module, name))                                                                                      \
  X(cuStreamCreate, (struct CUstream_st **stream, unsigned flags), (stream, flags))                                \
  X(cuStreamDestroy_v2, (struct CUstream_st *stream), (stream))                                                    \
  X(cuStreamSynchronize, (struct CUstream_st *stream), (stream))                                                   \
  X(cuMemGetInfo_v2, (size_t *unused, size_t *total), (unused, total))                                             \
  X(cuMemAlloc_v2, (driver_address *address, size_t bytes), (address, bytes))                                      \
  X(cuMemFree_v2, (driver_address address), (address))                                                             \
  X(cuMemsetD8Async, (driver_address to, unsigned char with, size_t bytes, struct CUstream_st *stream),            \
    (to, with, bytes, stream))                                                                                     \
  X(cuMemcpyHtoDAsync_v2, (driver_address to, const void *from, size_t bytes, struct CUstream_st *stream),         \
    (to, from, bytes, stream))                                                                                     \
  X(cuMemcpyDtoHAsync_v2, (void *to, driver_address from, size_t bytes, struct CUstream_st *stream),               \
    (to, from, bytes, stream))                                                                                     \
  X(cuLaunchKernel,                                                                                                \
    (struct CUfunc_st *function, unsigned grid_x, unsigned grid_y, unsigned grid_z, unsigned block_x,              \
     unsigned block_y, unsigned block_z, unsigned shared, struct CUstream_st *stream, void **parameters,           \
     void **extra),                                                                                                \
    (function, grid_x, grid_y, grid_z, block_x, block_y, block_z, shared, stream, parameters, extra))

/* X(name, value). Each is known as driver_NAME. */
#define DRIVER_CONSTANTS(X)                           \
  X(CUDA_SUCCESS, 0)                                  \
  X(CUDA_ERROR_OUT_OF_MEMORY, 2)                      \
  X(CUDA_ERROR_STUB_LIBRARY, 34)                      \
  X(CUDA_ERROR_DEVICE_UNAVAILABLE, 46)                \
  X(CUDA_ERROR_NO_DEVICE, 100)                        \
  X(CUDA_ERROR_NOT_FOUND, 500)                        \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_MODE, 20)             \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, 75) \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 76) \
  X(CU_COMPUTEMODE_DEFAULT, 0)                        \
  X(CU_COMPUTEMODE_PROHIBITED, 2)                     \
  X(CU_STREAM_NON_BLOCKING, 1)                        \
  X(CU_LAUNCH_PARAM_END_AS_INT, 0)                    \
  X(CU_LAUNCH_PARAM_BUFFER_POINTER_AS_INT, 1)         \
  X(CU_LAUNCH_PARAM_BUFFER_SIZE_AS_INT, 2)

#define DRIVER_ENUMERATE(name, value) driver_##name = value,
enum { DRIVER_CONSTANTS(DRIVER_ENUMERATE) };

#pragma GCC visibility push(hidden)

/* Opens libcuda.so.1 for good, and returns whether there is one. Call it once, before all else.
 * A function that the driver lacks returns CUDA_ERROR_NOT_FOUND. */
int driver_open(void);

#define DRIVER_DECLARE(symbol, parameters, arguments) driver_status driver_##symbol parameters;
DRIVER_FUNCTIONS(DRIVER_DECLARE)

/* These two wait for the copy, so that the driver is done with Go's memory when they return. */
driver_status driver_write(driver_address to, const void *from, size_t bytes, struct CUstream_st *stream);
driver_status driver_read(void *to, driver_address from, size_t bytes, struct CUstream_st *stream);

/* Queues a kernel over a line of blocks, with its parameters packed as the PTX lays them out. */
driver_status driver_launch(struct CUfunc_st *function, unsigned blocks, unsigned threads, struct CUstream_st *stream,
                            void *parameters, size_t bytes);

#pragma GCC visibility pop

#endif
