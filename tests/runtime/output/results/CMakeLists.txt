find_package(nlohmann_json REQUIRED)
relc_test(results USES results LIBRARIES nlohmann_json::nlohmann_json)
