# What the commands share. The header is included as "command.h".
add_library(weft_command STATIC command.c)
weft_target_defaults(weft_command)
target_include_directories(weft_command PUBLIC .)
target_link_libraries(weft_command PUBLIC weft_support)

add_library(weft_route_command STATIC route.c route_options.c route_run.c)
weft_target_defaults(weft_route_command)
target_link_libraries(weft_route_command PUBLIC weft_command weft_route)

add_executable(weft_cli main.c)
weft_target_defaults(weft_cli)
set_target_properties(weft_cli PROPERTIES OUTPUT_NAME weft)
target_link_libraries(weft_cli PRIVATE weft_route_command weft::weft_static)

add_subdirectory(bench)

if(WEFT_INSTALL)
    install(TARGETS weft_cli)
endif()
