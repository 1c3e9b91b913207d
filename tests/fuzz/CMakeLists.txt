# libFuzzer targets for the readers, under AddressSanitizer and UBSan. See docs/geometry-files.md.
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  message(FATAL_ERROR "QIBEM_BUILD_FUZZERS needs clang; configure with -DCMAKE_CXX_COMPILER=clang++")
endif()

# The readers and what they call are built again with instrumentation; the product is left as it is.
set(root ${PROJECT_SOURCE_DIR})
file(GLOB_RECURSE readers CONFIGURE_DEPENDS ${root}/io/text/*.cpp ${root}/io/geometry/*.cpp)
set(geometry nurbs.cpp piece.cpp shapes.cpp spline_through.cpp)
list(TRANSFORM geometry PREPEND ${root}/core/geometry/)
add_library(qibem_fuzzed STATIC ${readers} ${geometry} ${root}/core/quadrature/gauss.cpp)
qibem_configure(qibem_fuzzed)
target_include_directories(qibem_fuzzed PUBLIC ${root})
target_link_libraries(qibem_fuzzed PUBLIC fmt::fmt pugixml::pugixml)
target_compile_definitions(qibem_fuzzed PUBLIC _GLIBCXX_ASSERTIONS)
target_compile_options(qibem_fuzzed PUBLIC
  -O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
target_link_options(qibem_fuzzed PUBLIC -fsanitize=fuzzer,address,undefined)

add_custom_target(fuzzers)
foreach(parser dxf gismo points svg text)
  add_executable(fuzz_${parser} ${parser}.cpp)
  qibem_configure(fuzz_${parser})
  target_link_libraries(fuzz_${parser} PRIVATE qibem_fuzzed)
  add_dependencies(fuzzers fuzz_${parser})
endforeach()
