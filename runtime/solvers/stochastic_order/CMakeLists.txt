relc_layer(stochastic_order USES markov flat LIBRARIES Boost::boost)
