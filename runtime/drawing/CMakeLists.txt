relc_layer(drawing USES base)
