reknit_library(ExportDot PUBLIC ReknitModel)
