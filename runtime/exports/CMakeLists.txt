relc_layer(exports USES diagram maintenance measures)
