relc_layer(laws USES base profile LIBRARIES Boost::boost)
