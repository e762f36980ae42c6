find_package(Threads REQUIRED)

# Of these only the headers are used. Debian and Ubuntu have them in the packages that scripts/packages.sh lists.
set(headers asio.hpp boost/beast/http/parser.hpp fmt/format.h nlohmann/json.hpp spdlog/logger.h)
if(CREVISIM_PROGRAM)
  list(APPEND headers CLI/CLI.hpp minizip/unzip.h pugixml.hpp)
  find_library(CREVISIM_PUGIXML NAMES libpugixml.a pugixml REQUIRED)
  find_library(CREVISIM_MINIZIP NAMES libminizip.a minizip REQUIRED)
  find_library(CREVISIM_ZLIB NAMES libz.a z zlib REQUIRED)
endif()

set(CREVISIM_HEADER_FOLDERS "")
foreach(header IN LISTS headers)
  string(MAKE_C_IDENTIFIER CREVISIM_FOLDER_OF_${header} folder)
  find_path(${folder} ${header} REQUIRED)
  list(APPEND CREVISIM_HEADER_FOLDERS ${${folder}})
endforeach()
