find_package(nlohmann_json REQUIRED)
relc_test(report USES report LIBRARIES nlohmann_json::nlohmann_json)
