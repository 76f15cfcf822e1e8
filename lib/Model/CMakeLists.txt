reknit_library(Model PUBLIC ReknitSupport)
