relc_layer(eval USES base ir model laws text)
