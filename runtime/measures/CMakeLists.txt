relc_layer(measures USES clocks continuous statespace structure LIBRARIES Boost::boost)
