relc_layer(run USES builtins)
