relc_layer(distributions NUMERICAL USES base densities LIBRARIES Boost::boost)
