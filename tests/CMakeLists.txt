if(CMAKE_CROSSCOMPILING)
  set(INSTALL_GTEST OFF)
  set(CMAKE_CXX_FLAGS_RELEASE "-DNDEBUG")
  enable_language(C)
  add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest REQUIRED)
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
crevisim_own_code(test_support)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC crevisim_audit crevisim_iodd crevisim_scenario GTest::gmock)
set_target_properties(test_support PROPERTIES UNITY_BUILD ON)

# The unit tests mirror the wings and rooms of src/. What needs a process or an independent client is in e2e/.
file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS *_test.cpp)
add_executable(unit_tests ${unit_tests})
crevisim_own_code(unit_tests)
target_link_libraries(unit_tests PRIVATE crevisim::crevisim test_support GTest::gtest_main)
target_compile_options(unit_tests PRIVATE -O0 $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
add_test(NAME unit COMMAND unit_tests --gtest_brief=1)
add_subdirectory(fuzz)

if(WIN32)
  # They compare with glibc. The other tests of the program for Windows are run from Linux, under Wine.
  set_source_files_properties(base/core/endpoint_test.cpp PROPERTIES HEADER_FILE_ONLY ON)
  target_link_options(unit_tests PRIVATE LINKER:--stack,8388608)
  foreach(name desktop intruder)
    add_executable(${name} windows/${name}.cpp)
    crevisim_own_code(${name})
    target_link_libraries(${name} PRIVATE ws2_32)
    add_dependencies(unit_tests ${name})
  endforeach()
  return()
endif()

# The distribution's own Python, which sees the packages that scripts/test installs.
find_program(CREVISIM_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB e2e_tests CONFIGURE_DEPENDS e2e/test_*.py)
foreach(file IN LISTS e2e_tests)
  cmake_path(GET file STEM name)
  string(REPLACE "test_" "e2e." name ${name})
  add_test(NAME ${name} COMMAND ${CREVISIM_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "CREVISIM_BINARY=$<TARGET_FILE:crevisim>")
endforeach()
set_tests_properties(e2e.packages PROPERTIES COST 1000 TIMEOUT 1200 LABELS slow)

# It takes the zip that `scripts/test --all` has built.
if(CREVISIM_STATIC)
  add_test(NAME windows COMMAND ${CREVISIM_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/windows/under_wine.py ${PROJECT_VERSION})
  set_tests_properties(windows PROPERTIES COST 900 TIMEOUT 1200 LABELS slow
                       ENVIRONMENT PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/e2e)
endif()

foreach(name panel build watch record)
  add_test(NAME browser.${name} COMMAND node --test tests/panel/${name}.test.js WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(browser.${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "CREVISIM_BINARY=$<TARGET_FILE:crevisim>")
endforeach()

add_subdirectory(bench)

# e2e.packages builds it as a project of its own. Here it is only compiled, so that clang-tidy sees it.
add_library(consumer OBJECT consumer/consumer.cpp)
target_link_libraries(consumer PRIVATE crevisim::crevisim)
target_compile_options(consumer PRIVATE -std=c++20)
