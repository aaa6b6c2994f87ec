relc_layer(parallel USES base LIBRARIES Threads::Threads)
