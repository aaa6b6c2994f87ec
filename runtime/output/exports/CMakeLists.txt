relc_layer(exports USES model_views decision_processes measures)
