relc_layer(builtins USES instantiate measures passage LIBRARIES Eigen3::Eigen Boost::boost)
