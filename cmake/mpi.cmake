# Finds HDF5 and, as QIBEM_WITH_MPI asks, MPI and ScaLAPACK. Sets QIBEM_HAS_MPI. Only the sources
# under parallel/distributed/mpi and io/hdf5 see their headers, so builds with and without MPI
# share all other objects in a compiler cache.
set(qibem_mpi_default OFF)  # only the program runs on ranks
if(QIBEM_BUILD_PROGRAMS)
  set(qibem_mpi_default AUTO)
endif()
set(QIBEM_WITH_MPI ${qibem_mpi_default} CACHE STRING
    "Use MPI, ScaLAPACK and parallel HDF5: AUTO, ON or OFF")
set_property(CACHE QIBEM_WITH_MPI PROPERTY STRINGS AUTO ON OFF)
set(QIBEM_SCALAPACK_LIBRARIES "" CACHE STRING "ScaLAPACK and BLACS, if they are not found unaided")

set(qibem_mpi_missing "")
if(QIBEM_WITH_MPI)
  find_package(MPI QUIET COMPONENTS C)
  set(qibem_scalapack ${QIBEM_SCALAPACK_LIBRARIES})
  if(NOT qibem_scalapack)
    # Debian's CMake package for ScaLAPACK names a file that does not exist.
    find_library(QIBEM_SCALAPACK_LIBRARY NAMES scalapack scalapack-openmpi scalapack-mpich
                 NAMES_PER_DIR)
    set(qibem_scalapack ${QIBEM_SCALAPACK_LIBRARY})
  endif()
  # The system's ScaLAPACK belongs to the system's MPI.
  if(NOT QIBEM_SCALAPACK_LIBRARIES AND qibem_scalapack MATCHES "^/(usr/)?lib"
     AND NOT MPI_C_LIBRARIES MATCHES "^/(usr/)?lib" AND MPI_C_LIBRARIES)
    set(qibem_scalapack "")
    unset(QIBEM_SCALAPACK_LIBRARY CACHE)
  endif()
  if(NOT MPI_C_FOUND)
    list(APPEND qibem_mpi_missing "MPI (libopenmpi-dev)")
  endif()
  if(NOT qibem_scalapack)
    list(APPEND qibem_mpi_missing "ScaLAPACK for that MPI (libscalapack-openmpi-dev)")
  endif()
endif()

set(QIBEM_HAS_MPI OFF)
if(QIBEM_WITH_MPI AND NOT qibem_mpi_missing)
  set(QIBEM_HAS_MPI ON)
endif()

# FindHDF5 would keep its first choice between the serial and the parallel library.
if(PROJECT_IS_TOP_LEVEL AND NOT "${QIBEM_HDF5_CHOSEN_FOR}" STREQUAL QIBEM_HAS_MPI)
  get_cmake_property(qibem_cached CACHE_VARIABLES)
  list(FILTER qibem_cached INCLUDE REGEX "^HDF5_(C_|DIFF_)")
  foreach(name IN LISTS qibem_cached)
    get_property(help CACHE ${name} PROPERTY HELPSTRING)
    if(NOT help MATCHES "command line")
      unset(${name} CACHE)
    endif()
  endforeach()
  set(QIBEM_HDF5_CHOSEN_FOR ${QIBEM_HAS_MPI} CACHE INTERNAL "")
endif()
set(HDF5_PREFER_PARALLEL ${QIBEM_HAS_MPI})
# Its compiler wrapper tells FindHDF5 all the rest. A prefix's counts before the system's, even if
# only the system has the kind that is preferred.
set(qibem_hdf5_wrappers h5cc h5pcc)
if(QIBEM_HAS_MPI)
  list(REVERSE qibem_hdf5_wrappers)
endif()
if(NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT})
  find_program(HDF5_C_COMPILER_EXECUTABLE NAMES ${qibem_hdf5_wrappers} NAMES_PER_DIR
               NO_SYSTEM_ENVIRONMENT_PATH NO_CMAKE_SYSTEM_PATH)
endif()
qibem_find(libhdf5-dev 1.10.7 HDF5 COMPONENTS C)
if(HDF5_PROVIDES_PARALLEL)  # as HDF5 2 says it, which an older CMake does not know
  set(HDF5_IS_PARALLEL ON)
endif()
if(HDF5_VERSION MATCHES "^1\\.(11\\.|12\\.0)")  # these lack H5Pset_file_locking
  list(APPEND qibem_missing "HDF5 1.12.1 or later, or 1.10 from 1.10.7, not ${HDF5_VERSION}")
endif()

if(QIBEM_WITH_MPI AND NOT HDF5_IS_PARALLEL AND QIBEM_HAS_MPI)
  list(APPEND qibem_mpi_missing "parallel HDF5 (libhdf5-openmpi-dev)")
  set(QIBEM_HAS_MPI OFF)
endif()
list(JOIN qibem_mpi_missing ", " qibem_mpi_missing)
string(TOUPPER "${QIBEM_WITH_MPI}" qibem_mpi_wish)
if(QIBEM_HAS_MPI)
  message(STATUS "qibem: building with MPI")
elseif(NOT QIBEM_WITH_MPI)
  message(STATUS "qibem: building without MPI")
elseif(qibem_mpi_wish STREQUAL "AUTO")
  message(STATUS "qibem: building without MPI, for want of ${qibem_mpi_missing}")
else()
  message(FATAL_ERROR "QIBEM_WITH_MPI=${QIBEM_WITH_MPI}, but these are missing: "
                      "${qibem_mpi_missing}. Install or load them, or set QIBEM_WITH_MPI=OFF.")
endif()
# The header of a parallel HDF5 includes mpi.h, whether or not qibem uses MPI.
if(HDF5_IS_PARALLEL)
  find_package(MPI REQUIRED COMPONENTS C)
endif()

# Links a layer with a library whose headers only the sources in one of its folders see.
function(qibem_link_for_folder target folder library)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  get_target_property(headers ${library} INTERFACE_INCLUDE_DIRECTORIES)
  if(headers)
    list(REMOVE_ITEM headers ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
    list(TRANSFORM headers PREPEND -isystem)
    set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS ${headers})
  endif()
  set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_DEFINITIONS
    OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES $<LINK_ONLY:${library}>)
endfunction()
