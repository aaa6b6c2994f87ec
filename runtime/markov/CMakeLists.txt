relc_layer(markov USES base LIBRARIES Eigen3::Eigen Boost::boost)
