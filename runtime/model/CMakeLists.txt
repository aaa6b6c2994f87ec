relc_layer(model USES base laws)
