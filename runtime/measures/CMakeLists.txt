relc_layer(measures USES clocks continuous simulation statespace structure LIBRARIES Boost::boost)
