cmake_minimum_required(VERSION 3.21)
# FindHDF5 needs the C language.
project(qibem VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Isogeometric Galerkin boundary elements for 2D Laplace problems")

option(QIBEM_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(QIBEM_BUILD_PERF "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(QIBEM_WERROR "Treat warnings as errors" OFF)
option(QIBEM_BUILD_FUZZERS "Build the fuzz targets (needs clang)" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/targets.cmake)
include(cmake/dependencies.cmake)
include(cmake/mpi.cmake)

add_subdirectory(core)
add_subdirectory(parallel)
add_subdirectory(io)
add_subdirectory(drivers)
if(QIBEM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(QIBEM_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
if(QIBEM_BUILD_PERF)
  add_subdirectory(perf)
endif()
