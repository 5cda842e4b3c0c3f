cmake_minimum_required(VERSION 3.21...3.31)

# The version is written once, in the public header.
file(STRINGS include/weft.h weft_version REGEX "^#define WEFT_VERSION_(MAJOR|MINOR|PATCH) ")
list(TRANSFORM weft_version REPLACE "^.* " "")
list(JOIN weft_version "." weft_version)

project(weft VERSION ${weft_version} DESCRIPTION "Transactional memory for C" LANGUAGES C ASM)

option(WEFT_WERROR "Treat compiler warnings as errors" OFF)
option(WEFT_INSTALL "Install Weft along with the project" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Defaults.cmake)
include(cmake/Parts.cmake)
include(cmake/Cuda.cmake)
include(cmake/Powerlist.cmake)
include(cmake/weft-dpu.cmake)

add_subdirectory(src)
add_subdirectory(src/itm)
add_subdirectory(src/launch)
target_include_directories(weft_gpu INTERFACE $<BUILD_INTERFACE:${weft_kernel_include}>)
if(WEFT_HAS_POWERLIST)
    add_subdirectory(src/powerlist)
endif()

if(WEFT_INSTALL)
    include(cmake/Install.cmake)
endif()

# As a subproject, Weft is the libraries alone.
if(PROJECT_IS_TOP_LEVEL)
    add_custom_target(weft_libraries)
    add_dependencies(weft_libraries weft weft_static weft_itm weft_gpu weft_pim)
    if(WEFT_HAS_POWERLIST)
        add_dependencies(weft_libraries weft_powerlist)
    endif()

    include(cmake/Testing.cmake)
    add_subdirectory(src/check)
    add_subdirectory(src/sim)
    add_subdirectory(workloads)
    add_subdirectory(cli)
    add_subdirectory(examples)
    add_subdirectory(tests)
    add_subdirectory(models)
    if(TARGET weft_cli)
        set_target_properties(weft_cli PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
    endif()
    weft_report_left_out()
endif()
