foreach(name IN ITEMS laws algorithms misuse)
    weft_add_test(powerlist_${name} SOURCES ${name}.c LIBRARIES weft::powerlist m
        ENVIRONMENT OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1)
    target_include_directories(powerlist_${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
endforeach()
weft_tests_take_one_core(powerlist_laws powerlist_misuse)
