relc_layer(flat NUMERICAL USES algebra base distributions LIBRARIES Boost::boost)
