# The folder of `weft bench` has looked for Jansson.
if(NOT JANSSON_INCLUDE_DIR OR NOT JANSSON_LIBRARY)
    weft_leave_out("weft report" "Jansson was not found")
    target_sources(weft_cli PRIVATE left_out.c)
    return()
endif()

add_library(weft_report_command STATIC
    names.c phrases.c profile.c ranking.c report.c view_html.c view_text.c view_trace.c)
weft_target_defaults(weft_report_command)
target_include_directories(weft_report_command SYSTEM PUBLIC ${JANSSON_INCLUDE_DIR})
target_link_libraries(weft_report_command PUBLIC weft_command ${JANSSON_LIBRARY})
target_link_libraries(weft_cli PRIVATE weft_report_command)
