relc_layer(format USES syntax results)
