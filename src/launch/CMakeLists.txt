# libweft-gpu. Each kind of device adds its sources to weft_gpu_objects.

file(GLOB sources CONFIGURE_DEPENDS *.c engines/*.c)
add_library(weft_gpu_objects OBJECT ${sources})
weft_target_defaults(weft_gpu_objects)
set_target_properties(weft_gpu_objects PROPERTIES
    POSITION_INDEPENDENT_CODE ON
    C_VISIBILITY_PRESET hidden)
target_include_directories(weft_gpu_objects PUBLIC . ..)
target_compile_options(weft_gpu_objects PRIVATE $<$<CONFIG:>:-O2>)
target_link_libraries(weft_gpu_objects PUBLIC weft::weft)

# An engine is src/kernel/gpu/NAME.h and engines/NAME.c. The first is the default, and those
# with locks come last.
file(GLOB engines CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/engines engines/*.c)
list(TRANSFORM engines REPLACE "\\.c$" "")
list(REMOVE_ITEM engines prev_locks par_locks)
list(APPEND engines prev_locks par_locks)
list(PREPEND engines rounds)
list(REMOVE_DUPLICATES engines)
set(weft_gpu_engines ${engines} CACHE INTERNAL "The engines that run on every GPU")
list(TRANSFORM engines REPLACE "(.+)" "WEFT_EACH(\\1)")
list(JOIN engines "" engines)
target_compile_definitions(weft_gpu_objects PUBLIC "WEFT_PORTABLE_ENGINES=${engines}")

# weft_pim_kernels(RESULT TEMPLATE PREFIX)
#
# Makes a source file for each engine of src/kernel/pim, with @engine@ and @number@ filled in.
function(weft_pim_kernels result template prefix)
    set(kernels "")
    foreach(engine IN ITEMS norec tiny_etl_wb tiny_etl_wt tiny_ctl_wb vr_etl_wb vr_etl_wt vr_ctl_wb)
        string(TOUPPER ${engine} number)
        configure_file(${template} ${prefix}_${engine}.c @ONLY)
        list(APPEND kernels ${CMAKE_CURRENT_BINARY_DIR}/${prefix}_${engine}.c)
    endforeach()
    set(${result} ${kernels} PARENT_SCOPE)
endfunction()

add_subdirectory(threads)
add_subdirectory(opencl)
add_subdirectory(cuda)
add_subdirectory(../sim/gpu gpu)
add_subdirectory(../sim/kilo kilo)
add_subdirectory(../sim/dpu dpu)
add_subdirectory(pim)

add_library(weft_gpu SHARED)
add_library(weft::gpu ALIAS weft_gpu)
set_target_properties(weft_gpu PROPERTIES
    OUTPUT_NAME weft-gpu EXPORT_NAME gpu VERSION ${PROJECT_VERSION} SOVERSION 0
    INSTALL_RPATH $ORIGIN)
target_link_libraries(weft_gpu PUBLIC weft::weft PRIVATE $<BUILD_INTERFACE:weft_gpu_objects>)
target_sources(weft_gpu PRIVATE $<TARGET_OBJECTS:weft_gpu_objects>)
