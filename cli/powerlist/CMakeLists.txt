if(NOT TARGET weft_rows)
    weft_leave_out("weft-powerlist" "Jansson was not found")
    return()
endif()

# Files and checks, which must not depend on the libraries that they check.
set(array_sources array.c npy.c npy_header.c verify_fft.c verify_product.c)
add_library(weft_arrays STATIC ${array_sources})
weft_target_defaults(weft_arrays)
target_include_directories(weft_arrays PUBLIC .)
target_link_libraries(weft_arrays PUBLIC weft_support m)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(REMOVE_ITEM sources ${array_sources})
add_executable(weft_powerlist_cli ${sources})
weft_target_defaults(weft_powerlist_cli)
target_link_libraries(weft_powerlist_cli PRIVATE
    weft_arrays weft_rows weft::powerlist ${CMAKE_DL_LIBS})

include(GNUInstallDirs)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(weft_powerlist_cli PROPERTIES
    OUTPUT_NAME weft-powerlist
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    INSTALL_RPATH $ORIGIN/${bin_to_lib})
if(WEFT_INSTALL)
    install(TARGETS weft_powerlist_cli COMPONENT weft-powerlist)
endif()
