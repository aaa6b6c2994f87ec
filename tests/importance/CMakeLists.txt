relc_test(importance USES importance)
target_sources(test_importance PRIVATE ../structure/sample.cpp ../structure/random_structure.cpp)
