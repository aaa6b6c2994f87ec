relc_layer(monotone USES markov model LIBRARIES Boost::boost)
