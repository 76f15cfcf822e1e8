reknit_library(Logic PUBLIC ReknitMachine)
