add_executable(reknit main.cpp)
target_link_libraries(reknit PRIVATE ReknitServer)
reknit_warnings(reknit)
