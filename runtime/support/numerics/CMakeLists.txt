find_library(RELC_NLOPT nlopt REQUIRED)
relc_layer(numerics NUMERICAL USES base LIBRARIES Boost::boost Eigen3::Eigen "${RELC_NLOPT}")
