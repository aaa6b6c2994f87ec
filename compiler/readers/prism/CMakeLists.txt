relc_layer(prism USES syntax)
