reknit_grammar(Rkn)
reknit_library(Syntax PUBLIC ReknitSupport PRIVATE RknGrammar)
