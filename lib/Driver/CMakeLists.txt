reknit_library(Driver
  PUBLIC ReknitSema ReknitExplicit ReknitLogic ReknitMarkov ReknitZones ReknitSimulation
         ReknitSymbolic ReknitStructure ReknitImportPnml ReknitImportPrism
         ReknitImportUppaal ReknitExportPrism ReknitExportUppaal ReknitExportPnml ReknitExportDot
         ReknitExportRkn ReknitIncremental ReknitRewrite ReknitOptimize
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(CommandLine.cpp PROPERTIES
  COMPILE_DEFINITIONS REKNIT_VERSION="${PROJECT_VERSION}")

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS Report.html)
file(READ Report.html page)
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/Report.inc CONTENT "R\"html(@page@)html\"\n" @ONLY)
target_include_directories(ReknitDriver PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
