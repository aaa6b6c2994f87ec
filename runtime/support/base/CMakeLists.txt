relc_layer(base LIBRARIES Threads::Threads)
