relc_layer(measures USES clocks continuous lumping simulation statespace structure LIBRARIES Boost::boost)
