relc_layer(lumping USES model)
