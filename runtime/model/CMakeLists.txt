relc_layer(model USES base laws LIBRARIES Boost::boost)
