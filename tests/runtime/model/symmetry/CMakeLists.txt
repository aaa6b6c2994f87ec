relc_test(symmetry USES command)
