relc_layer(numerics NUMERICAL USES base LIBRARIES Boost::boost)
