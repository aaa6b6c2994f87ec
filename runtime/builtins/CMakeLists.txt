relc_layer(builtins USES instantiate maintenance measures passage LIBRARIES Eigen3::Eigen Boost::boost)
