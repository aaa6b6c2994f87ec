relc_layer(builtins USES ageing importance instantiate maintenance measures passage LIBRARIES Eigen3::Eigen Boost::boost)
