relc_layer(statespace NUMERICAL USES flat markov parallel)
# The inner loops are worth vectorising. They never look at the floating-point flags.
target_compile_options(relc_statespace PRIVATE $<$<CONFIG:Release>:-O3> -fno-trapping-math)
