relc_layer(builtins USES ageing diagram importance instantiate maintenance measures passage LIBRARIES Eigen3::Eigen Boost::boost)
