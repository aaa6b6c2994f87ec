relc_layer(markov NUMERICAL USES algebra base parallel LIBRARIES Eigen3::Eigen Boost::boost)
# The inner loops are worth vectorising. With the precompiled header, GCC would take over its -O2.
set_target_properties(relc_markov PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
target_compile_options(relc_markov PRIVATE $<$<CONFIG:Release>:-O3>)
