# A room's files for one platform are in a subfolder of this name.
if(WIN32)
  set(CREVISIM_PLATFORM windows)
else()
  set(CREVISIM_PLATFORM posix)
endif()

# The settings that all of this project's own C++ is built with.
function(crevisim_own_code target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  # With fmt and spdlog as headers only, neither the library nor the static program needs anything installed.
  target_include_directories(${target} SYSTEM PRIVATE ${CREVISIM_HEADER_FOLDERS})
  target_compile_definitions(${target} PRIVATE FMT_HEADER_ONLY SPDLOG_FMT_EXTERNAL ASIO_NO_DEPRECATED)
  # Asio 1.22 would choose its allocator by the order of a file's includes.
  target_compile_definitions(${target} PRIVATE ASIO_DISABLE_STD_ALIGNED_ALLOC)
  if(WIN32)
    # Without completion ports Asio waits for readiness, as on Linux, and reads nothing behind the loop's back.
    target_compile_definitions(${target} PRIVATE _WIN32_WINNT=0x0A00 WIN32_LEAN_AND_MEAN NOMINMAX NOGDI ASIO_DISABLE_IOCP)
  endif()
  if(MSVC)
    target_compile_options(${target} PRIVATE /utf-8 /bigobj /permissive- /Zc:preprocessor)
  else()
    # A designated initializer that leaves members at their defaults is deliberate.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                                             -Wno-missing-field-initializers $<$<BOOL:${CREVISIM_WERROR}>:-Werror>)
  endif()
  if(MINGW)
    target_compile_options(${target} PRIVATE -Wa,-mbig-obj)
  endif()
  if(CREVISIM_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${CREVISIM_SANITIZE} -fno-sanitize-recover=all
                                             -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${CREVISIM_SANITIZE})
  endif()
endfunction()

# One room of docs/architecture.md: the sources in src/WING/NAME, as a library that links only the rooms BELOW it.
function(crevisim_room folder)
  cmake_path(GET folder FILENAME name)
  cmake_parse_arguments(room "" "" "BELOW;USES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp ${folder}/${CREVISIM_PLATFORM}/*.cpp)
  add_library(crevisim_${name} STATIC ${sources})
  crevisim_own_code(crevisim_${name})
  list(TRANSFORM room_BELOW PREPEND crevisim_)
  target_link_libraries(crevisim_${name} PUBLIC ${room_BELOW} PRIVATE ${room_USES})
  set_target_properties(crevisim_${name} PROPERTIES EXPORT_NAME detail_${name})
  # Parsing the libraries' headers is most of the work, so a room is compiled in one piece.
  set_target_properties(crevisim_${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# Compiles the files under a folder into the target, as the function of that name in base/core/embedded.hpp.
function(crevisim_embed target function folder)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${folder}/*)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
  set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(
    OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} -DFUNCTION=${function} -DOUTPUT=${source} -P ${script}
    DEPENDS ${files} ${script}
    VERBATIM)
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
