relc_test(measures USES command)
