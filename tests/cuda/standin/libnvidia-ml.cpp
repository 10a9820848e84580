// A stand-in for libnvidia-ml.so.1, written against the nvml.h that go-nvml carries. It reports on the
// cards of the stand-in libcuda.so.1 and, as NVML does, on all of them whatever CUDA_VISIBLE_DEVICES says.
//
// Settings:  fail.nvmlInit; N.lost
#define NVML_NO_UNVERSIONED_FUNC_DEFS
#pragma GCC visibility push(default)
#include <nvml.h>
#pragma GCC visibility pop

#include "standin.h"

struct nvmlDevice_st {
  char unused;
};

namespace {

nvmlDevice_st cards[4];
bool initialised;

long long value(nvmlDevice_t device, const char *name) { return card_value(device.handle - cards, name); }

nvmlReturn_t state(nvmlDevice_t device) { return value(device, "lost") ? NVML_ERROR_GPU_IS_LOST : NVML_SUCCESS; }

}  // namespace

nvmlReturn_t nvmlInit_v2() {
  auto status = nvmlReturn_t(standin_get("fail.nvmlInit"));
  initialised = status == NVML_SUCCESS;
  return status;
}

nvmlReturn_t nvmlDeviceGetHandleByUUID(const char *uuid, nvmlDevice_t *device) {
  insist(initialised, "no nvmlInit");
  for (int card = 0; card < standin_get("cards"); card++) {
    char byte[16];
    snprintf(byte, sizeof byte, "%02x", uuid_byte(card));
    std::string own = "GPU";
    for (int bytes : {4, 2, 2, 2, 6}) {
      for (own += "-"; bytes > 0; bytes--) own += byte;
    }
    if (own == uuid) {
      device->handle = &cards[card];
      return NVML_SUCCESS;
    }
  }
  return NVML_ERROR_NOT_FOUND;
}

nvmlReturn_t nvmlDeviceGetMemoryInfo(nvmlDevice_t device, nvmlMemory_t *memory) {
  memory->total = value(device, "memory");
  memory->used = value(device, "others") + value(device, "allocated");
  memory->free = memory->total - memory->used;
  return state(device);
}

nvmlReturn_t nvmlDeviceGetUtilizationRates(nvmlDevice_t device, nvmlUtilization_t *rates) {
  *rates = {unsigned(value(device, "busy")), 0};
  return state(device);
}

nvmlReturn_t nvmlDeviceGetCudaComputeCapability(nvmlDevice_t device, int *major, int *minor) {
  *major = value(device, "major");
  *minor = 0;
  return state(device);
}

nvmlReturn_t nvmlDeviceGetComputeMode(nvmlDevice_t device, nvmlComputeMode_t *mode) {
  *mode = nvmlComputeMode_t(value(device, "mode"));
  return state(device);
}
