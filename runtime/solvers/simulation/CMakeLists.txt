relc_layer(simulation NUMERICAL USES flat parallel LIBRARIES Boost::boost)
