relc_layer(explain USES builtins exact results)
