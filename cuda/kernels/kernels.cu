// Every kernel, as one module. `make ptx` compiles it to kernels.ptx, which is embedded.
//
// Each parameter is 64 bits wide, so a launch is a plain list of words. A kernel has one thread for
// each row unless it says otherwise, and no result depends on the order in which threads run.
#include "common.cuh"

#include "algorithms.cu"
#include "columns.cu"
#include "sets.cu"
#include "sweeps.cu"
