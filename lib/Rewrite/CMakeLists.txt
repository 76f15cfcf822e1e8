reknit_library(Rewrite PUBLIC ReknitExplicit PRIVATE Nauty)
