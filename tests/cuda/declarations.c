/* Compiles only if cuda/driver.h agrees with NVIDIA's cuda.h. */
#include <cuda.h>

#include "driver.h"

#define SAME(a, b) __builtin_types_compatible_p(__typeof__(a), __typeof__(b))
#define TEXT(name) #name
#define EXPANDED(name) TEXT(name)

/* cuda.h renames a function that has a newer version, so a name that it leaves alone is the current one. */
#define CHECK_FUNCTION(symbol, parameters, arguments)                 \
  _Static_assert(SAME(symbol, driver_##symbol), #symbol "'s type"); \
  _Static_assert(sizeof #symbol == sizeof EXPANDED(symbol), #symbol " is an old version");
DRIVER_FUNCTIONS(CHECK_FUNCTION)

#define CHECK_CONSTANT(name, value) _Static_assert((int)name == (int)driver_##name, #name);
DRIVER_CONSTANTS(CHECK_CONSTANT)

_Static_assert(sizeof(CUuuid) == DRIVER_UUID_BYTES, "the size of a UUID");
