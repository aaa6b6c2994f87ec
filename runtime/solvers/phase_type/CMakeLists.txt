relc_layer(phase_type USES distributions markov)
