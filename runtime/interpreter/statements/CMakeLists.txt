relc_layer(statements USES explain)
