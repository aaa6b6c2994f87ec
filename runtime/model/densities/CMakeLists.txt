relc_layer(densities NUMERICAL USES numerics)
