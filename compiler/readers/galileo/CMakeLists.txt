relc_layer(galileo USES syntax)
