# The workloads of `weft bench` and the harness that measures them. Headers are included as
# "bench/NAME.h".

add_library(weft_bench STATIC
    allocate.c measure.c settings.c workload.c
    bank.c chains.c handover.c kmeans.c pipeline.c points.c red_black.c set.c tree.c vacation.c)
weft_target_defaults(weft_bench)
target_link_libraries(weft_bench PUBLIC m)

# Data is built before any thread starts, by the code that blocks use, with no synchronisation.
target_compile_definitions(weft_bench PRIVATE ENGINE_HEADER="engine_none.h")

weft_add_per_engine(weft_bench LIBRARIES weft_support
    SOURCES bank_kernel.c chains_kernel.c kmeans_kernel.c pipeline_kernel.c tree_kernel.c
            vacation_kernel.c)
weft_add_per_engine(weft_bench LIBRARIES weft_support ENGINES locks
    SOURCES bank_kernel.c chains_kernel.c)
weft_add_per_engine(weft_bench LIBRARIES weft_support ENGINES rwlock SOURCES bank_kernel.c)
weft_add_per_engine(weft_bench LIBRARIES weft_support ENGINES weft weft_resumable mutex
    SOURCES handover_kernel.c)
