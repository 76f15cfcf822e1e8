reknit_library(Markov PUBLIC ReknitMachine)
