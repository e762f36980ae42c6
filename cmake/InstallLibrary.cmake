# Installs the library, for find_package(crevisim).
include(CMakePackageConfigHelpers)

function(crevisim_rooms_below target result)
  set(rooms ${target})
  get_target_property(below ${target} INTERFACE_LINK_LIBRARIES)
  list(FILTER below INCLUDE REGEX "^crevisim_")
  foreach(room IN LISTS below)
    crevisim_rooms_below(${room} further)
    list(APPEND rooms ${further})
  endforeach()
  list(REMOVE_DUPLICATES rooms)
  set(${result} ${rooms} PARENT_SCOPE)
endfunction()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/crevisim)
crevisim_rooms_below(crevisim_library library_rooms)
install(TARGETS ${library_rooms} EXPORT crevisim ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/crevisim
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT crevisim NAMESPACE crevisim:: FILE crevisim-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(crevisim-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES packaging/crevisim-config.cmake ${PROJECT_BINARY_DIR}/crevisim-config-version.cmake DESTINATION ${package_folder})
install(DIRECTORY include/crevisim TYPE INCLUDE)
