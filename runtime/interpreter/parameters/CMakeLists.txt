relc_layer(parameters USES explain)
