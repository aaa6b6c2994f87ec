relc_layer(diagram USES drawing measures)
