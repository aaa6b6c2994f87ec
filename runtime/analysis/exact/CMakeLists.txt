relc_layer(exact USES measures decision_processes)
