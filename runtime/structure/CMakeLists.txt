relc_layer(structure USES model)
