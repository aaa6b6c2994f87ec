relc_test(simulation USES command)
