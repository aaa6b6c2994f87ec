relc_layer(passage USES measures monotone phase)
