relc_test(measures USES driver)
