relc_layer(graphics USES base numerics)
