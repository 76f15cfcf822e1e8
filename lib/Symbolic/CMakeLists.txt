reknit_library(Symbolic PUBLIC ReknitMachine)
