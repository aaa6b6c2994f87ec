relc_layer(clocks USES statespace laws)
