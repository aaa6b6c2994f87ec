relc_layer(continuous USES model)
