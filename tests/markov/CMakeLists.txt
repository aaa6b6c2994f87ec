relc_test(markov USES markov LIBRARIES Boost::boost gmp)
