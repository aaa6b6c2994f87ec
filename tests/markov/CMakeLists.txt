relc_test(markov USES markov monotone phase LIBRARIES Boost::boost gmp)
