relc_layer(exact USES measures maintenance)
