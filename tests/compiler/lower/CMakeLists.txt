relc_test(lower USES lower)
