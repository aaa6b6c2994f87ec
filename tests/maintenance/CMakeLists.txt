relc_test(maintenance USES maintenance)
