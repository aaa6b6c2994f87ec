relc_layer(decision_diagrams USES flat)
