relc_test(numerics USES numerics)
