relc_test(importance USES importance)
target_sources(test_importance PRIVATE 
  ../../solvers/decision_diagrams/sample.cpp ../../solvers/decision_diagrams/random_structure.cpp)
