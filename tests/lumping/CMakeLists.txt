relc_test(lumping USES driver)
