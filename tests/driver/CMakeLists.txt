relc_test(driver USES driver)
