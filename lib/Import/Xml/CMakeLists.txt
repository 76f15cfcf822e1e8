reknit_library(ImportXml PUBLIC ReknitSupport pugixml::pugixml)
