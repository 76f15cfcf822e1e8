reknit_library(Machine PUBLIC ReknitModel)
