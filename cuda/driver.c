#include "driver.h"

#include <dlfcn.h>

#define DEFINE(symbol, parameters, arguments)                                      \
  static driver_status(*found_##symbol) parameters;                                \
  driver_status driver_##symbol parameters {                                       \
    return found_##symbol ? found_##symbol arguments : driver_CUDA_ERROR_NOT_FOUND; \
  }
DRIVER_FUNCTIONS(DEFINE)

int driver_open(void) {
  void *library = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
  if (!library) return 0;
#define FIND(symbol, parameters, arguments) found_##symbol = (driver_status(*) parameters)dlsym(library, #symbol);
  DRIVER_FUNCTIONS(FIND)
  return 1;
}

driver_status driver_write(driver_address to, const void *from, size_t bytes, struct CUstream_st *stream) {
  driver_status status = driver_cuMemcpyHtoDAsync_v2(to, from, bytes, stream);
  return status ? status : driver_cuStreamSynchronize(stream);
}

driver_status driver_read(void *to, driver_address from, size_t bytes, struct CUstream_st *stream) {
  driver_status status = driver_cuMemcpyDtoHAsync_v2(to, from, bytes, stream);
  return status ? status : driver_cuStreamSynchronize(stream);
}

driver_status driver_launch(struct CUfunc_st *function, unsigned blocks, unsigned threads, struct CUstream_st *stream,
                            void *parameters, size_t bytes) {
  void *extra[] = {(void *)driver_CU_LAUNCH_PARAM_BUFFER_POINTER_AS_INT, parameters,
                   (void *)driver_CU_LAUNCH_PARAM_BUFFER_SIZE_AS_INT, &bytes, (void *)driver_CU_LAUNCH_PARAM_END_AS_INT};
  return driver_cuLaunchKernel(function, blocks, 1, 1, threads, 1, 1, 0, stream, NULL, extra);
}
