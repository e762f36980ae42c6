add_library(fuzz_targets OBJECT buses.cpp cables.cpp captures.cpp files.cpp framers.cpp io_lists.cpp iodds.cpp
            iolink.cpp programs.cpp quantities.cpp requests.cpp)
crevisim_own_code(fuzz_targets)
target_link_libraries(fuzz_targets PUBLIC test_support crevisim_audit crevisim_scenario)
set_target_properties(fuzz_targets PROPERTIES UNITY_BUILD ON)

target_link_libraries(unit_tests PRIVATE fuzz_targets)
target_compile_definitions(unit_tests PRIVATE CREVISIM_CORPUS="${CMAKE_CURRENT_SOURCE_DIR}/corpus")

# Only Clang has libFuzzer: scripts/fuzz builds this with the fuzz preset.
add_executable(fuzzer EXCLUDE_FROM_ALL entry.cpp)
crevisim_own_code(fuzzer)
target_link_libraries(fuzzer PRIVATE fuzz_targets -fsanitize=fuzzer)
