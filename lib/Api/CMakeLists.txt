reknit_library(Api PRIVATE ReknitDriver)
