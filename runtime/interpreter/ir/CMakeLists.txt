relc_layer(ir USES base)
