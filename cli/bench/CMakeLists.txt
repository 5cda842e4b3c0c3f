find_path(JANSSON_INCLUDE_DIR jansson.h)
find_library(JANSSON_LIBRARY jansson)
if(NOT JANSSON_INCLUDE_DIR OR NOT JANSSON_LIBRARY)
    weft_leave_out("weft bench" "Jansson was not found")
    target_sources(weft_cli PRIVATE left_out.c)
    return()
endif()

add_library(weft_bench_command STATIC
    bench.c cpu.c formats.c help.c options.c plot.c results.c targets.c)
weft_target_defaults(weft_bench_command)
target_include_directories(weft_bench_command SYSTEM PUBLIC ${JANSSON_INCLUDE_DIR})
target_link_libraries(weft_bench_command PUBLIC weft_bench weft_command ${JANSSON_LIBRARY})
target_link_libraries(weft_cli PRIVATE weft_bench_command)
