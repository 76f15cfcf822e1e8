reknit_library(Structure PUBLIC ReknitMachine)
