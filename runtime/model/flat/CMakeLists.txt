relc_layer(flat USES base distributions LIBRARIES Boost::boost)
