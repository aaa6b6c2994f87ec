relc_layer(stochastic USES eval)
