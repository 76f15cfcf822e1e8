reknit_library(Support PUBLIC Llvm Gmp fmt::fmt PRIVATE TBB::tbb)
