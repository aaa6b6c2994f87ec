relc_layer(measures USES statespace structure LIBRARIES Boost::boost)
