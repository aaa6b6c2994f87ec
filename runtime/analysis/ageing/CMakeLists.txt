relc_layer(ageing USES importance first_passage)
