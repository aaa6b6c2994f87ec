relc_layer(decision_processes USES statespace)
