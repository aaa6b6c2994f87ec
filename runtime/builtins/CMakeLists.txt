relc_layer(builtins USES ageing diagram exports importance instantiate maintenance measures passage stochastic text LIBRARIES Eigen3::Eigen Boost::boost)
