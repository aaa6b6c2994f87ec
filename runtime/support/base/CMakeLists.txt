relc_layer(base LIBRARIES Threads::Threads gmpxx gmp)
