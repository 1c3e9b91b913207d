qibem_add_layer(qibem_parallel)
target_link_libraries(qibem_parallel
  PUBLIC qibem_core
  PRIVATE TBB::tbb OpenMP::OpenMP_CXX qibem_lapack ${CMAKE_DL_LIBS})
