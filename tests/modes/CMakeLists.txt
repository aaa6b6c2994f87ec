relc_test(modes USES driver)
