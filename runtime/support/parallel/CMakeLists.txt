relc_layer(parallel NUMERICAL USES base LIBRARIES Threads::Threads)
