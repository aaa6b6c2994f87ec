relc_test(laws USES driver)
