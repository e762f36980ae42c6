# `cmake --install`, and with CREVISIM_STATIC the packages of `cpack`: a .deb and a tarball, or a zip for Windows.
option(CREVISIM_STATIC "Install and package the statically linked program" OFF)

include(GNUInstallDirs)

if(WIN32 AND CREVISIM_STATIC)
  # The zip opens on the program. A library that MinGW has built would be of no use to Visual C++.
  set(program_folder .)
  set(data_folder .)
else()
  set(program_folder ${CMAKE_INSTALL_BINDIR})
  set(data_folder ${CMAKE_INSTALL_DATADIR}/crevisim)
  include(cmake/InstallLibrary.cmake)
endif()

if(NOT CREVISIM_PROGRAM)
  return()
endif()

# Side by side, as in the repository, so that their "$schema" paths and the manual's links hold.
install(DIRECTORY docs profiles scenarios schemas DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)
install(FILES README.md DESTINATION ${data_folder})
if(NOT WIN32)
  install(FILES packaging/crevisim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES packaging/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME crevisim)
endif()

if(NOT CREVISIM_STATIC)
  install(TARGETS crevisim DESTINATION ${program_folder})
  return()
endif()

set_target_properties(crevisim_static PROPERTIES EXCLUDE_FROM_ALL OFF)
install(TARGETS crevisim_static DESTINATION ${program_folder})
set(notices ${PROJECT_BINARY_DIR}/static/NOTICES.txt)
set(script ${PROJECT_SOURCE_DIR}/packaging/notices.sh)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/static)
add_custom_command(OUTPUT ${notices} COMMAND ${script} ${CMAKE_CXX_COMPILER} > ${notices} DEPENDS ${script})
add_custom_target(crevisim_notices DEPENDS ${notices})
add_dependencies(crevisim_static crevisim_notices)
install(FILES ${notices} DESTINATION ${data_folder})

string(TOLOWER ${CMAKE_SYSTEM_NAME} system)
set(CPACK_PACKAGE_FILE_NAME crevisim-${PROJECT_VERSION}-${system}-${CMAKE_SYSTEM_PROCESSOR})
if(WIN32)
  set(CPACK_GENERATOR ZIP)
else()
  set(CPACK_GENERATOR DEB TGZ)
endif()
set(CPACK_PACKAGE_VENDOR "crevisim")
set(CPACK_PACKAGE_CONTACT "The crevisim maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Serves simulated racks over Modbus/TCP, UDP, RTU and ASCII, with faults and scenarios.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS mbpoll)
include(CPack)
