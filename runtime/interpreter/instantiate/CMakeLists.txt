relc_layer(instantiate NUMERICAL USES eval)
