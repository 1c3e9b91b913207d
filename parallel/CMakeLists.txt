qibem_add_layer(qibem_parallel)
target_link_libraries(qibem_parallel
  PUBLIC qibem_core
  PRIVATE TBB::tbb OpenMP::OpenMP_CXX qibem_lapack ${CMAKE_DL_LIBS})

if(QIBEM_HAS_MPI)
  qibem_link_for_folder(qibem_parallel distributed/mpi MPI::MPI_C)
  target_link_libraries(qibem_parallel PRIVATE ${qibem_scalapack})
  set(unused distributed/without_mpi.cpp)
else()
  file(GLOB unused distributed/mpi/*.cpp)
endif()
set_source_files_properties(${unused} PROPERTIES HEADER_FILE_ONLY ON)
