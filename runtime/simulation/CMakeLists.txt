relc_layer(simulation USES model parallel LIBRARIES Boost::boost)
