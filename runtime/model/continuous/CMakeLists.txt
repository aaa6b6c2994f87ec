relc_layer(continuous USES flat)
