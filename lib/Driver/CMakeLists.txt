reknit_library(Driver
  PUBLIC ReknitSema ReknitExplicit ReknitLogic ReknitMarkov ReknitZones ReknitImportPnml ReknitImportPrism
         ReknitImportUppaal ReknitExportPrism ReknitExportUppaal ReknitExportPnml ReknitExportDot
         ReknitExportRkn
  PRIVATE CLI11::CLI11)
set_source_files_properties(CommandLine.cpp PROPERTIES
  COMPILE_DEFINITIONS REKNIT_VERSION="${PROJECT_VERSION}")
