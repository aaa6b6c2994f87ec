relc_test(markov USES markov stochastic_order phase_type LIBRARIES Boost::boost gmp)
