relc_test(explain USES command)
