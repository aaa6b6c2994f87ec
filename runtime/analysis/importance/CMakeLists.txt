relc_layer(importance USES measures)
