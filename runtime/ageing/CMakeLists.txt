relc_layer(ageing USES importance passage)
