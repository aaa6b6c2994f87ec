relc_layer(run USES modes)
