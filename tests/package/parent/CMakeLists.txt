# A project that fetches qibem, and fails if that changes its own settings.
cmake_minimum_required(VERSION 3.21)
project(parent LANGUAGES CXX)
enable_testing()

function(settings result)
  set(text "")
  foreach(name CMAKE_BUILD_TYPE CMAKE_CXX_FLAGS CMAKE_CXX_FLAGS_RELEASE CMAKE_CXX_STANDARD
               CMAKE_EXE_LINKER_FLAGS CMAKE_POSITION_INDEPENDENT_CODE CMAKE_INSTALL_PREFIX
               CMAKE_INSTALL_LIBDIR BUILD_SHARED_LIBS BUILD_TESTING CPACK_GENERATOR)
    string(APPEND text "${name}=${${name}},$CACHE{${name}}\n")
  endforeach()
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

settings(before)
include(FetchContent)
FetchContent_Declare(qibem GIT_REPOSITORY ${QIBEM_URL} GIT_TAG main)
FetchContent_MakeAvailable(qibem)
settings(after)
if(NOT before STREQUAL after)
  message(FATAL_ERROR "qibem changed\n${before}into\n${after}")
endif()

add_executable(coax ${qibem_SOURCE_DIR}/examples/library/coax.cpp)
target_link_libraries(coax PRIVATE qibem::qibem)
