reknit_library(Support PUBLIC Llvm Gmp fmt::fmt PRIVATE TBB::tbb)
set_source_files_properties(Json.cpp PROPERTIES COMPILE_OPTIONS -std=c++17)
