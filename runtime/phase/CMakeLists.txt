relc_layer(phase USES laws markov)
