add_executable(reknit main.cpp)
target_link_libraries(reknit PRIVATE ReknitDriver)
reknit_warnings(reknit)
