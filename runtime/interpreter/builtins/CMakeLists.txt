relc_layer(builtins USES ageing exact model_views exports importance instantiate decision_processes measures first_passage life_data files LIBRARIES Eigen3::Eigen Boost::boost)
