relc_layer(non_markov USES statespace distributions)
