relc_layer(symmetry USES flat)
