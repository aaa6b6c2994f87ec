relc_layer(maintenance USES statespace)
