relc_test(command USES command)
