reknit_library(Simulation PUBLIC ReknitMachine PRIVATE Boost::headers)
# Its loops are too short for vectors, but gain from more inlining.
target_compile_options(ReknitSimulation PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O3 -fno-tree-vectorize>)
