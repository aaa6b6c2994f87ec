find_package(nlohmann_json REQUIRED)
relc_layer(lsp USES format lower LIBRARIES nlohmann_json::nlohmann_json)
