relc_layer(simulation USES flat parallel LIBRARIES Boost::boost)
