relc_layer(builtins USES importance instantiate maintenance measures passage LIBRARIES Eigen3::Eigen Boost::boost)
