reknit_library(Optimize PUBLIC ReknitModel)
