relc_layer(continuous NUMERICAL USES flat)
