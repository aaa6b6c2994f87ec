relc_test(formats USES command)
