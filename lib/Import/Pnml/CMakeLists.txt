reknit_library(ImportPnml PUBLIC ReknitModel PRIVATE pugixml::pugixml)
