relc_layer(statements USES parameters)
