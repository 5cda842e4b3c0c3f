# The PIM engines on host threads, as engines of the device cpu.

weft_pim_kernels(kernels kernel.c.in thread)
target_sources(weft_gpu_objects PRIVATE engines.c ${kernels})
