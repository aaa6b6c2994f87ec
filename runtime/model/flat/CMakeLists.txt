relc_layer(flat NUMERICAL USES base distributions LIBRARIES Boost::boost)
