relc_test(structure USES structure)
