# The manual pages are well formed, and agree with the programs.

set(pages ${PROJECT_SOURCE_DIR}/man)

find_program(MANDOC_EXECUTABLE mandoc)
if(MANDOC_EXECUTABLE)
    file(GLOB all_pages CONFIGURE_DEPENDS ${pages}/*.[1-9])
    add_test(NAME man_lint COMMAND ${MANDOC_EXECUTABLE} -T lint ${all_pages})
else()
    weft_leave_out("the lint of the manual pages" "mandoc was not found")
endif()

# add_agreement_test(NAME argument...) runs agrees.sh.
function(add_agreement_test name)
    add_test(NAME man_${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/agrees.sh ${ARGN})
endfunction()

add_agreement_test(environment environment ${pages}/weft.7 ${PROJECT_SOURCE_DIR}/src/core)
add_agreement_test(weft commands ${pages}/weft.1
    ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:weft_cli>)
if(TARGET weft_powerlist_cli)
    add_agreement_test(powerlist commands ${pages}/weft-powerlist.1
        ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:weft_powerlist_cli>)
endif()

get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES LABELS man TIMEOUT 120)
