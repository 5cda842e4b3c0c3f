/* A kernel that is not Weft's, as a user might run between two batches. */
#include <type_traits>
#include <weft/gpu.h>

using host_function = decltype(weft_gpu_body::function);
static_assert(std::is_same_v<host_function, void (*)(weft_hosted_tx_ *)>, "it is as in a C file");
static_assert(!std::is_convertible_v<void (*)(weft_kernel_tx *), host_function>,
              "a body that is device code cannot stand for one on the host");

static __global__ void double_each(weft_cell *cells)
{
    cells[threadIdx.x] *= 2;
}

extern "C" bool double_cells(weft_cell *cells, unsigned count)
{
    double_each<<<1, count>>>(cells);
    return cudaGetLastError() == cudaSuccess;
}
