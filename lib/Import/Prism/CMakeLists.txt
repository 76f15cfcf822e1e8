reknit_grammar(Prism)
reknit_library(ImportPrism PUBLIC ReknitMachine PRIVATE ReknitSyntax PrismGrammar)
