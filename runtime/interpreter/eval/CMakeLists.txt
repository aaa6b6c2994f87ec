relc_layer(eval USES base ir flat distributions files)
