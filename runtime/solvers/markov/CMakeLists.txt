relc_layer(markov NUMERICAL USES algebra base parallel LIBRARIES Eigen3::Eigen Boost::boost)
# The inner loops are worth vectorising.
target_compile_options(relc_markov PRIVATE $<$<CONFIG:Release>:-O3>)
