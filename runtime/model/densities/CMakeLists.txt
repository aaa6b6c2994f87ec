relc_layer(densities USES base LIBRARIES Boost::boost)
