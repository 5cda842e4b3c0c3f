# A harness for each file reader. Every build runs them on their seeds as tests. The `fuzz` preset
# instruments all code, and links them with libFuzzer.

option(WEFT_FUZZ "Link the fuzzing harnesses with libFuzzer" OFF)

if(WEFT_FUZZ)
    set(CMAKE_REQUIRED_LINK_OPTIONS -fsanitize=fuzzer)
    check_c_source_compiles("int LLVMFuzzerTestOneInput(const char *data, unsigned long size) { return 0; }"
        WEFT_HAVE_LIBFUZZER)
    if(NOT WEFT_HAVE_LIBFUZZER)
        unset(WEFT_HAVE_LIBFUZZER CACHE)
        message(FATAL_ERROR "WEFT_FUZZ needs Clang with libFuzzer (on Debian, libclang-rt-dev)")
    endif()
else()
    add_library(fuzz_replay OBJECT replay.c)
    weft_target_defaults(fuzz_replay)
    target_link_libraries(fuzz_replay PRIVATE weft_support)
endif()

add_custom_target(fuzzers)

# weft_add_fuzzer(NAME SOURCE LIBRARY)
#
# Builds fuzz_NAME, whose seeds are in seeds/NAME.
function(weft_add_fuzzer name source library)
    add_executable(fuzz_${name} ${source})
    weft_target_defaults(fuzz_${name})
    target_link_libraries(fuzz_${name} PRIVATE ${library} weft_support)
    add_dependencies(fuzzers fuzz_${name})
    if(WEFT_FUZZ)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        target_link_libraries(fuzz_${name} PRIVATE fuzz_replay)
    endif()

    file(GLOB seeds CONFIGURE_DEPENDS seeds/${name}/*)
    add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${seeds})
    set_tests_properties(fuzz_${name} PROPERTIES LABELS fuzz TIMEOUT 120)
endfunction()

# Apart from their libraries, so that fuzzing does not wait for every engine to be instrumented.
set(workloads ${PROJECT_SOURCE_DIR}/workloads)
set(arrays ${PROJECT_SOURCE_DIR}/cli/powerlist)
add_library(fuzzed_readers STATIC
    ${workloads}/bench/allocate.c ${workloads}/bench/kmeans/points.c
    ${workloads}/route/board.c ${workloads}/route/board_read.c
    ${arrays}/array.c ${arrays}/npy.c ${arrays}/npy_header.c)
weft_target_defaults(fuzzed_readers)
set_target_properties(fuzzed_readers PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(fuzzed_readers PUBLIC weft_support m)

weft_add_fuzzer(history history.c weft_history_file)
weft_add_fuzzer(board board.c fuzzed_readers)
weft_add_fuzzer(mesh mesh.c weft_mesh)
weft_add_fuzzer(npy npy.c fuzzed_readers)
target_include_directories(fuzz_npy PRIVATE ${arrays})
weft_add_fuzzer(points_text points.c fuzzed_readers)
weft_add_fuzzer(points_binary points.c fuzzed_readers)
target_compile_definitions(fuzz_points_text PRIVATE EXTENSION=".txt")
target_compile_definitions(fuzz_points_binary PRIVATE EXTENSION=".bin")
if(TARGET weft_report_command)
    weft_add_fuzzer(profile profile.c weft_report_command)
endif()
