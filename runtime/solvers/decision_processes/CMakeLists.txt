relc_layer(decision_processes NUMERICAL USES statespace)
