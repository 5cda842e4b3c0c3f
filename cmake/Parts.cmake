# Every part but the core is optional. The configure step ends by saying which were left out.

option(WEFT_REQUIRE_ALL "Fail to configure if an optional part has to be left out" OFF)

# weft_leave_out(PART REASON)
#
# For example: weft_leave_out("the weft command" "Jansson was not found")
function(weft_leave_out part reason)
    set_property(GLOBAL APPEND_STRING PROPERTY WEFT_LEFT_OUT "\n     ${part}: ${reason}")
endfunction()

function(weft_report_left_out)
    get_property(left_out GLOBAL PROPERTY WEFT_LEFT_OUT)
    if(NOT left_out)
        message(STATUS "Weft: every part will be built")
    elseif(WEFT_REQUIRE_ALL)
        message(FATAL_ERROR "WEFT_REQUIRE_ALL is on, but these would be left out:${left_out}")
    else()
        message(STATUS "Weft: left out:${left_out}")
    endif()
endfunction()
