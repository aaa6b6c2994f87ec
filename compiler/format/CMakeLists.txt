relc_layer(format USES syntax report)
