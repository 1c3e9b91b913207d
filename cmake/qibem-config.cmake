include("${CMAKE_CURRENT_LIST_DIR}/qibem-targets.cmake")
