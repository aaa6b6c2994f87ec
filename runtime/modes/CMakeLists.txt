relc_layer(modes USES builtins exact)
