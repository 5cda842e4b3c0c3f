add_library(weft_history_file STATIC history_file.c name_table.c)
weft_target_defaults(weft_history_file)
target_include_directories(weft_history_file PUBLIC .)
target_link_libraries(weft_history_file PUBLIC weft_check weft_support)

target_sources(weft_cli PRIVATE check.c)
target_link_libraries(weft_cli PRIVATE weft_history_file)
