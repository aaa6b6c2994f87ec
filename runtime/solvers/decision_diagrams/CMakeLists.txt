relc_layer(decision_diagrams NUMERICAL USES flat)
