relc_layer(densities NUMERICAL USES base LIBRARIES Boost::boost)
