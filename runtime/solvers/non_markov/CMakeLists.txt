relc_layer(non_markov NUMERICAL USES statespace distributions LIBRARIES Eigen3::Eigen)
