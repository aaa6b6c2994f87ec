relc_layer(measures USES non_markov continuous symmetry simulation statespace decision_diagrams LIBRARIES Boost::boost)
