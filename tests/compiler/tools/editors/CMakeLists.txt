find_package(nlohmann_json REQUIRED)
relc_test(editors USES command LIBRARIES nlohmann_json::nlohmann_json)
add_test(NAME editors_neovim COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/neovim.sh" $<TARGET_FILE:relc>)
