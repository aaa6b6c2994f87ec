relc_layer(builtins USES instantiate measures LIBRARIES Eigen3::Eigen Boost::boost)
