relc_test(simulation USES driver)
