relc_layer(statespace USES model markov)
