add_library(weft_report_command STATIC
    names.c phrases.c profile.c ranking.c report.c view_html.c view_text.c view_trace.c)
weft_target_defaults(weft_report_command)
target_link_libraries(weft_report_command PUBLIC weft_rows)
target_link_libraries(weft_cli PRIVATE weft_report_command)
