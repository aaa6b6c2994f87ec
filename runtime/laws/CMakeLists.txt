relc_layer(laws USES base LIBRARIES Boost::boost)
