# dpu-sim. Its fibers and stacks come with gpu-sim.

file(GLOB sources CONFIGURE_DEPENDS *.c)
weft_pim_kernels(kernels kernel.c.in dpu)
list(APPEND sources ${kernels})
target_sources(weft_gpu_objects PRIVATE ${sources})
set_source_files_properties(${sources} TARGET_DIRECTORY weft_gpu_objects
    PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
