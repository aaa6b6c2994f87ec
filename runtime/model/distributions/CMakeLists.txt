relc_layer(distributions USES base densities LIBRARIES Boost::boost)
