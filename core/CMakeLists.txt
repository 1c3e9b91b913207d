qibem_add_layer(qibem_core)
target_link_libraries(qibem_core PUBLIC fmt::fmt PRIVATE hwy::hwy qibem_lapack)
