# libFuzzer targets for the parsers and the section. The preset `fuzz` instruments the code that they call; in any
# other build they only replay their seeds.
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  message(FATAL_ERROR "QIBEM_BUILD_FUZZERS needs clang; configure with --preset fuzz")
endif()

add_custom_target(fuzzers)
foreach(parser dxf formula gismo points problem section svg text)
  add_executable(fuzz_${parser} ${parser}.cpp)
  qibem_configure(fuzz_${parser})
  target_include_directories(fuzz_${parser} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(fuzz_${parser} PRIVATE qibem_io)
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${parser})
  add_test(NAME fuzz/${parser}
           COMMAND fuzz_${parser} -runs=0 ${CMAKE_CURRENT_SOURCE_DIR}/seeds/${parser})
endforeach()
target_sources(fuzz_section PRIVATE ../support/sections.cpp)
