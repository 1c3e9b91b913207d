# Keeps the libraries and the headers of different installations apart.

# A compiler from a conda environment has a C library of its own, so nothing may come from /usr.
get_filename_component(qibem_compiler_prefix "${CMAKE_CXX_COMPILER}/../.." ABSOLUTE)
if(EXISTS "${qibem_compiler_prefix}/conda-meta")
  message(STATUS "qibem: building in the conda environment ${qibem_compiler_prefix}")
  list(APPEND CMAKE_PREFIX_PATH "${qibem_compiler_prefix}")
  set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
endif()

# The folders in which the compiler finds a target's headers, unless they are among its own.
function(qibem_include_folders target result)
  get_target_property(listed ${target} INTERFACE_INCLUDE_DIRECTORIES)
  set(folders "")
  foreach(folder IN LISTS listed)
    if(IS_DIRECTORY "${folder}")
      file(REAL_PATH "${folder}" folder)
      list(APPEND folders "${folder}")
    endif()
  endforeach()
  list(REMOVE_ITEM folders ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
  set(${result} "${folders}" PARENT_SCOPE)
endfunction()

# Takes TARGET=HEADER for each dependency. A prefix's include folder comes before the system's, so
# if it has a header whose library was found elsewhere, the two would not match. That is an error.
# Sets `result` to the include folders of them all.
function(qibem_require_matching_headers result)
  list(TRANSFORM ARGN REPLACE "=.*" "" OUTPUT_VARIABLE targets)
  list(TRANSFORM ARGN REPLACE ".*=" "" OUTPUT_VARIABLE headers)
  set(searched "")
  foreach(target IN LISTS targets)
    if(TARGET ${target})
      qibem_include_folders(${target} folders)
      list(APPEND searched ${folders})
    endif()
  endforeach()
  foreach(target header IN ZIP_LISTS targets headers)
    if(NOT TARGET ${target})
      continue()
    endif()
    qibem_include_folders(${target} own)
    foreach(folder IN LISTS searched)
      if(EXISTS "${folder}/${header}" AND NOT folder IN_LIST own)
        message(FATAL_ERROR
          "${folder}/${header} would be compiled against ${target} from another installation. "
          "Put the prefix of that header first in CMAKE_PREFIX_PATH, complete the package there or "
          "remove it, and configure a new build folder.")
      endif()
    endforeach()
  endforeach()
  set(${result} "${searched}" PARENT_SCOPE)
endfunction()
