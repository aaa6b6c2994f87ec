relc_layer(exact USES measures importance decision_processes)
