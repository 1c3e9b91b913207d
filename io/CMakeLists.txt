qibem_add_layer(qibem_io)
target_compile_definitions(qibem_io PRIVATE QIBEM_VERSION="${PROJECT_VERSION}")
target_link_libraries(qibem_io
  PUBLIC qibem_core nlohmann_json::nlohmann_json
  PRIVATE tomlplusplus::tomlplusplus PkgConfig::muparser pugixml::pugixml qibem_iconv)
qibem_link_for_folder(qibem_io hdf5 HDF5::HDF5)
if(HDF5_IS_PARALLEL)
  qibem_link_for_folder(qibem_io hdf5 MPI::MPI_C)
endif()
