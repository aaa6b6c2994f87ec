relc_layer(eval NUMERICAL USES base ir flat distributions files)
