relc_test(compiler USES lower)
