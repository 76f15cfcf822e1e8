reknit_library(Zones PUBLIC ReknitMachine)
