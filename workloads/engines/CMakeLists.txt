# The engines that workloads are compared on. engine.h says how to write a source for them.

include(CheckCSourceCompiles)

add_library(weft_engines STATIC engines.c rwlock.c)
weft_target_defaults(weft_engines)
target_include_directories(weft_engines PUBLIC .)
target_link_libraries(weft_engines PUBLIC weft::weft_static)

function(weft_find_libitm)
    if("${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_RELEASE}" MATCHES "-fsanitize")
        weft_leave_out("the libitm engine" "-fgnu-tm does not work with sanitizers")
        return()
    endif()
    set(CMAKE_REQUIRED_FLAGS -fgnu-tm)
    set(CMAKE_REQUIRED_QUIET ON)
    check_c_source_compiles(
        "int word; int main(void) { __transaction_atomic { word++; } return 0; }" WEFT_GNU_TM_WORKS)
    if(NOT WEFT_GNU_TM_WORKS)
        weft_leave_out("the libitm engine" "the compiler lacks -fgnu-tm or libitm; GCC has both")
        return()
    endif()
    target_compile_definitions(weft_engines PUBLIC WEFT_HAVE_LIBITM)
    target_link_libraries(weft_engines PUBLIC itm)
    set_property(TARGET weft_engines PROPERTY DEFAULT_ENGINES weft weft_resumable mutex libitm none)
endfunction()

set_property(TARGET weft_engines PROPERTY DEFAULT_ENGINES weft weft_resumable mutex none)
weft_find_libitm()

# weft_add_per_engine(TARGET SOURCES file... [ENGINES name...] [LIBRARIES library...])
#
# Compiles the sources once for each engine, with TARGET's include directories, and adds the objects
# to TARGET. The default engines are those of FOR_EACH_ENGINE in engines.h. A later call may add
# sources for some of them.
function(weft_add_per_engine target)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;ENGINES;LIBRARIES")
    if(NOT arg_ENGINES)
        get_target_property(arg_ENGINES weft_engines DEFAULT_ENGINES)
    endif()
    target_link_libraries(${target} PUBLIC weft_engines ${arg_LIBRARIES})
    foreach(engine IN LISTS arg_ENGINES)
        set(objects ${target}_on_${engine})
        if(TARGET ${objects})
            target_sources(${objects} PRIVATE ${arg_SOURCES})
            continue()
        endif()
        add_library(${objects} OBJECT ${arg_SOURCES})
        weft_target_defaults(${objects})
        target_link_libraries(${objects} PRIVATE weft_engines ${arg_LIBRARIES})
        target_include_directories(${objects} PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
        target_compile_definitions(
            ${objects} PRIVATE ENGINE_NAME=${engine} ENGINE_HEADER="engine_${engine}.h")
        if(engine STREQUAL "libitm")
            target_compile_options(${objects} PRIVATE -fgnu-tm
                # GCC 12 crashes on the trap that it puts where a block might follow a null pointer.
                -fno-isolate-erroneous-paths-dereference
                # On AArch64 it moves a loop's increment into the transaction, to be run again.
                -fno-schedule-insns
                # With -fgnu-tm it never inlines a function that it has found to touch no memory.
                -fno-ipa-pure-const
                # Unoptimised, it keeps the dead branches for other engines, and finds them unsafe.
                $<$<NOT:$<CONFIG:Release,RelWithDebInfo,MinSizeRel>>:-O2>)
            # Clang's tools cannot parse GCC's transactions; they see these sources on the other engines.
            set_target_properties(${objects} PROPERTIES EXPORT_COMPILE_COMMANDS OFF C_CLANG_TIDY "")
        endif()
        target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
    endforeach()
endfunction()
