# The manual pages. A command that was left out of the build gets none.

include(GNUInstallDirs)

# add_pages(TARGET COMPONENT page...) installs the pages if TARGET is built.
function(add_pages target component)
    if(NOT TARGET ${target} OR NOT WEFT_INSTALL)
        return()
    endif()
    foreach(page IN LISTS ARGN)
        string(REGEX MATCH "[0-9]$" section ${page})
        install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section} COMPONENT ${component})
    endforeach()
endfunction()

add_pages(weft libweft-dev weft.7)
add_pages(weft_cli weft weft.1 weft-check.1 weft-devices.1 weft-route.1)
add_pages(weft_bench_command weft weft-bench.1)
add_pages(weft_report_command weft weft-report.1)
add_pages(weft_powerlist_cli weft-powerlist weft-powerlist.1)
