relc_layer(profile USES base LIBRARIES Boost::boost)
