relc_layer(life_data USES distributions numerics)
