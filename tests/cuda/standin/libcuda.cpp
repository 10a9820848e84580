// A stand-in for libcuda.so.1, written against NVIDIA's own cuda.h.
//
// Device addresses point to nothing on the host. Fresh memory is filled with rubbish and ends at a page
// that faults. Work on a stream does not happen until the stream is waited for.
//
// Settings:  cards, version; N.memory, N.others (memory that others use), N.busy, N.major, N.mode
//            fail.FUNCTION  the status that a function returns
//            fail_at or fail_at.FUNCTION, fail_with  the number of one call that fails, and its status
//            skip.KERNEL    set to make a kernel do nothing
// Counters:  calls, calls.FUNCTION, launches, launches.KERNEL, N.launches, N.allocated,
//            uploaded, downloaded, contexts, current, modules, streams
#include <sys/mman.h>
#include <unistd.h>

#include <mutex>
#include <sstream>

#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#include "grid.h"

struct Allocation {
  char *memory;
  size_t bytes;
  void *mapping;
  size_t mapped;
};

struct CUctx_st {
  int retained = 0;
  // sticky is the error that has spoilt the context.
  CUresult sticky = CUDA_SUCCESS;
  std::map<CUdeviceptr, Allocation> allocations;
  size_t queued = 0;
};

struct CUfunc_st {
  std::string name;
  CUcontext context;
  std::vector<bool> is_real;  // for each parameter that the PTX declares
};

struct CUmod_st {
  std::map<std::string, CUfunc_st> functions;
};

struct CUstream_st {
  CUcontext context;
  std::vector<std::function<void()>> queue;
};

namespace {

constexpr int most_cards = 4;
constexpr CUdeviceptr first_address = 0x7777ull << 48;

std::recursive_mutex mutex;
CUctx_st contexts[most_cards];
std::vector<int> visible;  // the card of each ordinal
bool initialised;
CUdeviceptr next_address = first_address;
thread_local std::vector<CUcontext> stack;

std::map<std::string, long long> values = [] {
  std::map<std::string, long long> defaults{{"cards", 1}, {"version", 12040}};
  for (int card = 0; card < most_cards; card++) {
    defaults[std::to_string(card) + ".memory"] = 1 << 30;
    defaults[std::to_string(card) + ".major"] = 8;
  }
  return defaults;
}();

long long &of_card(CUcontext context, const char *name) { return values[std::to_string(context - contexts) + "." + name]; }

CUresult injected(const std::string &function) {
  long long calls = ++values["calls"], own = ++values["calls." + function];
  bool due = calls == values["fail_at"] || own == values["fail_at." + function];
  auto status = CUresult(due ? values["fail_with"] : values["fail." + function]);
  if (status == CUDA_ERROR_ILLEGAL_ADDRESS && !stack.empty()) stack.back()->sticky = status;
  return status;
}

CUcontext current() {
  insist(!stack.empty() && stack.back()->retained, "no live context is current on this thread");
  return stack.back();
}

// Opens a function that needs cuInit, or one that needs a context too.
#define ENTER                         \
  std::lock_guard lock(mutex);        \
  insist(initialised, "no cuInit");   \
  if (CUresult status = injected(__func__)) return status
#define ENTER_CONTEXT \
  ENTER;              \
  if (current()->sticky) return current()->sticky

char *host_of(CUdeviceptr address, size_t bytes) {
  auto after = current()->allocations.upper_bound(address);
  insist(after != current()->allocations.begin(), "an address is not of this device's memory");
  auto &[start, allocation] = *std::prev(after);
  insist(address - start + bytes <= allocation.bytes, "an access runs past its allocation");
  return allocation.memory + (address - start);
}

CUresult enqueue(CUstream stream, std::function<void()> work) {
  insist(stream && stream->context == current(), "work went to the default stream, or to another context's");
  stream->queue.push_back(std::move(work));
  stream->context->queued++;
  return CUDA_SUCCESS;
}

void unmap(CUcontext context, const Allocation &allocation) {
  of_card(context, "allocated") -= allocation.bytes;
  munmap(allocation.mapping, allocation.mapped);
}

size_t free_memory() { return std::max(0ll, of_card(current(), "memory") - of_card(current(), "others") - of_card(current(), "allocated")); }

}  // namespace

void standin_set(const char *name, long long value) {
  std::lock_guard lock(mutex);
  values[name] = value;
}

long long standin_get(const char *name) {
  std::lock_guard lock(mutex);
  return values[name];
}

CUresult cuDriverGetVersion(int *version) {
  *version = standin_get("version");
  return CUDA_SUCCESS;
}

CUresult cuInit(unsigned flags) {
  std::lock_guard lock(mutex);
  insist(flags == 0, "cuInit takes no flags");
  if (CUresult status = injected(__func__)) return status;
  if (initialised) return CUDA_SUCCESS;
  const char *chosen = getenv("CUDA_VISIBLE_DEVICES");
  std::istringstream list(chosen ? chosen : "0,1,2,3");
  for (int card; list >> card && card >= 0 && card < values["cards"]; list.ignore()) visible.push_back(card);
  initialised = !visible.empty();
  return initialised ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuGetErrorName(CUresult status, const char **text) {
#define NAME(name) \
  case name: *text = #name; return CUDA_SUCCESS
  switch (status) {
    NAME(CUDA_ERROR_OUT_OF_MEMORY);
    NAME(CUDA_ERROR_DEVICE_UNAVAILABLE);
    NAME(CUDA_ERROR_ILLEGAL_ADDRESS);
    NAME(CUDA_ERROR_UNSUPPORTED_PTX_VERSION);
    NAME(CUDA_ERROR_SYSTEM_DRIVER_MISMATCH);
    default: *text = nullptr; return CUDA_ERROR_INVALID_VALUE;
  }
}

CUresult cuGetErrorString(CUresult, const char **text) {
  *text = "injected";
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count) {
  ENTER;
  *count = visible.size();
  return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
  ENTER;
  *device = visible.at(ordinal);
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetName(char *name, int size, CUdevice device) {
  ENTER;
  snprintf(name, size, "Stand-in %d", device);
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetUuid_v2(CUuuid *uuid, CUdevice device) {
  ENTER;
  memset(uuid->bytes, uuid_byte(device), sizeof uuid->bytes);
  return CUDA_SUCCESS;
}

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice device) {
  ENTER;
  *bytes = card_value(device, "memory");
  return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
  ENTER;
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: *value = card_value(device, "major"); return CUDA_SUCCESS;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: *value = 0; return CUDA_SUCCESS;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_MODE: *value = card_value(device, "mode"); return CUDA_SUCCESS;
    default: return CUDA_ERROR_INVALID_VALUE;
  }
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
  ENTER;
  *context = &contexts[device];
  (*context)->retained++;
  values["contexts"]++;
  return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
  ENTER;
  CUcontext context = &contexts[device];
  insist(context->retained > 0, "a context was released more often than retained");
  values["contexts"]--;
  if (--context->retained == 0) {
    for (auto &[address, allocation] : context->allocations) unmap(context, allocation);
    *context = {};
  }
  return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext context) {
  ENTER;
  stack.push_back(context);
  values["current"]++;
  return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *context) {
  ENTER;
  *context = current();
  stack.pop_back();
  values["current"]--;
  return CUDA_SUCCESS;
}

CUresult cuCtxGetCurrent(CUcontext *context) {
  *context = stack.empty() ? nullptr : stack.back();
  return CUDA_SUCCESS;
}

// Reads each entry's parameters from the PTX, and holds the host's build of that kernel to them.
CUresult cuModuleLoadData(CUmodule *module, const void *image) {
  ENTER_CONTEXT;
  *module = new CUmod_st;
  std::istringstream words(static_cast<const char *>(image));
  CUfunc_st *entry = nullptr;
  for (std::string word; words >> word;) {
    if (word == ".entry" && words >> word) {
      word = word.substr(0, word.find('('));
      entry = &((*module)->functions[word] = {word, current(), {}});
    } else if (word == ")") {
      entry = nullptr;
    } else if (entry && word == ".param" && words >> word) {
      insist(word == ".u64" || word == ".f64", entry->name + " has a parameter of type " + word);
      entry->is_real.push_back(word == ".f64");
    }
  }
  for (auto &[name, function] : (*module)->functions) {
    insist(grid::kernels.count(name), "the PTX has a kernel that grid.h does not list: " + name);
    std::vector<bool> is_real;
    for (auto parameter : grid::kernels.at(name).parameters) is_real.push_back(parameter == grid::Parameter::real);
    insist(is_real == function.is_real, "the PTX and the source differ on the parameters of " + name);
  }
  values["modules"]++;
  return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule module) {
  ENTER_CONTEXT;
  delete module;
  values["modules"]--;
  return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
  ENTER_CONTEXT;
  if (!module->functions.count(name)) return CUDA_ERROR_NOT_FOUND;
  *function = &module->functions[name];
  return CUDA_SUCCESS;
}

CUresult cuStreamCreate(CUstream *stream, unsigned flags) {
  ENTER_CONTEXT;
  insist(flags == CU_STREAM_NON_BLOCKING, "a stream would wait for the host's work");
  *stream = new CUstream_st{current(), {}};
  values["streams"]++;
  return CUDA_SUCCESS;
}

CUresult cuStreamDestroy(CUstream stream) {
  ENTER_CONTEXT;
  delete stream;
  values["streams"]--;
  return CUDA_SUCCESS;
}

CUresult cuStreamSynchronize(CUstream stream) {
  std::lock_guard lock(mutex);
  auto queue = std::exchange(stream->queue, {});
  stream->context->queued = 0;
  if (CUresult status = injected(__func__)) return status;
  if (current()->sticky) return current()->sticky;
  for (auto &work : queue) work();
  return CUDA_SUCCESS;
}

CUresult cuMemGetInfo(size_t *unused, size_t *total) {
  ENTER_CONTEXT;
  *unused = free_memory();
  *total = of_card(current(), "memory");
  return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t bytes) {
  ENTER_CONTEXT;
  insist(bytes > 0 && bytes % 8 == 0, "an allocation is empty, or not of whole words");
  if (bytes > free_memory()) return CUDA_ERROR_OUT_OF_MEMORY;
  size_t page = getpagesize(), usable = (bytes + page - 1) / page * page;
  auto *mapping = static_cast<char *>(mmap(nullptr, usable + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  insist(mapping != MAP_FAILED && mprotect(mapping + usable, page, PROT_NONE) == 0, "the host is out of memory");
  memset(mapping, 0xa5, usable);
  *address = std::exchange(next_address, next_address + usable + page);
  current()->allocations[*address] = {mapping + usable - bytes, bytes, mapping, usable + page};
  of_card(current(), "allocated") += bytes;
  return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr address) {
  ENTER_CONTEXT;
  auto freed = current()->allocations.extract(address);
  insist(!freed.empty(), "memory was freed twice, or on another device");
  insist(current()->queued == 0, "memory was freed while queued work may use it");
  unmap(current(), freed.mapped());
  return CUDA_SUCCESS;
}

CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char with, size_t bytes, CUstream stream) {
  ENTER_CONTEXT;
  return enqueue(stream, [=, memory = host_of(to, bytes)] { memset(memory, with, bytes); });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void *from, size_t bytes, CUstream stream) {
  ENTER_CONTEXT;
  values["uploaded"] += bytes;
  return enqueue(stream, [=, memory = host_of(to, bytes)] { memcpy(memory, from, bytes); });
}

CUresult cuMemcpyDtoHAsync(void *to, CUdeviceptr from, size_t bytes, CUstream stream) {
  ENTER_CONTEXT;
  values["downloaded"] += bytes;
  return enqueue(stream, [=, memory = host_of(from, bytes)] { memcpy(to, memory, bytes); });
}

CUresult cuLaunchKernel(CUfunction function, unsigned blocks, unsigned grid_y, unsigned grid_z, unsigned threads,
                        unsigned block_y, unsigned block_z, unsigned shared, CUstream stream, void **parameters, void **extra) {
  ENTER_CONTEXT;
  const std::string &name = function->name;
  insist(function->context == current(), name + " belongs to another context");
  insist(blocks > 0 && blocks <= INT32_MAX && threads > 0 && threads <= 1024 && threads % grid::lanes == 0, name + " has a bad grid");
  insist(grid_y == 1 && grid_z == 1 && block_y == 1 && block_z == 1 && shared == 0, name + " has a grid that is not emulated");
  insist(!parameters && extra && extra[0] == CU_LAUNCH_PARAM_BUFFER_POINTER && extra[2] == CU_LAUNCH_PARAM_BUFFER_SIZE &&
             extra[4] == CU_LAUNCH_PARAM_END,
         name + " has no packed parameters");
  insist(*static_cast<size_t *>(extra[3]) == 8 * function->is_real.size(), name + " has other parameters than the PTX declares");

  const grid::Kernel &kernel = grid::kernels.at(name);
  auto *given = static_cast<uint64_t *>(extra[1]);
  std::vector<uint64_t> words(given, given + kernel.parameters.size());
  for (size_t i = 0; i < words.size(); i++) {
    if (kernel.parameters[i] == grid::Parameter::pointer && words[i]) {
      words[i] = reinterpret_cast<uint64_t>(host_of(words[i], 1));
    } else if (kernel.parameters[i] == grid::Parameter::integer && words[i] >= first_address && words[i] < next_address) {
      insist(false, name + " has an address where it takes a number");
    }
  }
  values["launches"]++;
  values["launches." + name]++;
  of_card(current(), "launches")++;
  if (values["skip." + name]) return CUDA_SUCCESS;
  return enqueue(stream, [=, &kernel] { kernel.run(blocks, threads, words.data()); });
}
