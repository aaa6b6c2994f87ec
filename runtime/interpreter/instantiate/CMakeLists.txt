relc_layer(instantiate USES eval)
