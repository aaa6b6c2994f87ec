relc_layer(api USES command)
target_include_directories(relc_api PRIVATE "${PROJECT_SOURCE_DIR}/include")

# What other projects link: the code of every layer, but only the public header.
add_library(relc_public INTERFACE)
add_library(relc::relc ALIAS relc_public)
target_include_directories(relc_public INTERFACE "${PROJECT_SOURCE_DIR}/include")
target_compile_features(relc_public INTERFACE cxx_std_17)
target_link_libraries(relc_public INTERFACE $<LINK_ONLY:relc_api>)
