relc_layer(structure USES model LIBRARIES Boost::boost)
