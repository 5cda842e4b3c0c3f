add_subdirectory(support)
add_subdirectory(engines)
add_subdirectory(route)
add_subdirectory(bench)
