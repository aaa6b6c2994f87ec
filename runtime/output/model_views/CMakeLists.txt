relc_layer(model_views USES graphics measures)
