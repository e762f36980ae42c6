find_library(CREVISIM_LIBMODBUS modbus REQUIRED)

foreach(name load floor libmodbus_server memory)
  add_executable(bench_${name} ${name}.cpp)
  crevisim_own_code(bench_${name})
endforeach()
target_link_libraries(bench_libmodbus_server PRIVATE ${CREVISIM_LIBMODBUS})

# It replaces malloc, as the sanitizers do, so it is built without them.
add_library(bench_count_allocations MODULE count_allocations.cpp)
target_compile_features(bench_count_allocations PRIVATE cxx_std_20)

add_custom_target(bench DEPENDS crevisim bench_load bench_floor bench_libmodbus_server bench_memory bench_count_allocations)
