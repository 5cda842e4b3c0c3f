# The interface as a whole. These show that scripts/abi can fail; `make abi` runs it on Weft itself.

if(NOT CMAKE_CROSSCOMPILING)
    add_test(NAME abi_changes COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/changes.sh)
    set_tests_properties(abi_changes PROPERTIES LABELS abi SKIP_RETURN_CODE 77 TIMEOUT 120)
endif()

if(CMAKE_CXX_COMPILER)
    add_test(NAME abi_old_cplusplus
        COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/old_cplusplus.sh ${CMAKE_CXX_COMPILER})
    set_tests_properties(abi_old_cplusplus PROPERTIES LABELS abi TIMEOUT 120)
endif()
