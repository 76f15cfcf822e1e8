reknit_library(Server PUBLIC ReknitDriver PRIVATE nlohmann_json::nlohmann_json)
