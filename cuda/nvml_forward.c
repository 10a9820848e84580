#include "nvml_forward.h"

#include <dlfcn.h>
#include <stddef.h>

void *nvml_function(const char *name) {
  void *library = dlopen("libnvidia-ml.so.1", RTLD_LAZY | RTLD_NOLOAD);
  if (!library) return NULL;
  void *function = dlsym(library, name);
  dlclose(library); /* go-nvml's own handle keeps it loaded */
  return function;
}

/* The one function that returns no status. */
__attribute__((visibility("hidden"))) const char *nvmlErrorString(int status) {
  const char *(*function)(int) = (const char *(*)(int))nvml_function("nvmlErrorString");
  return function ? function(status) : "NVML is not loaded";
}
