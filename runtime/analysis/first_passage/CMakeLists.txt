relc_layer(first_passage USES measures stochastic_order phase_type)
