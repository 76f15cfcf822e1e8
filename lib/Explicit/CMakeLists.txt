reknit_library(Explicit PUBLIC ReknitMachine)
