relc_test(formats USES driver)
