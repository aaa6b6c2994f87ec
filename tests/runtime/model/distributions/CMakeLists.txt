relc_test(distributions USES command)
