find_package(GTest REQUIRED)
find_path(RAPIDCHECK_INCLUDE rapidcheck.h REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)
find_program(LIT NAMES lit.py lit llvm-lit REQUIRED
  HINTS ${LLVM_INSTALL_PREFIX}/build/utils/lit ${LLVM_TOOLS_BINARY_DIR})

file(GLOB sources CONFIGURE_DEPENDS Unit/*.cpp)
add_executable(ReknitTests ${sources})
target_link_libraries(ReknitTests PRIVATE ReknitDriver GTest::gtest_main ${RAPIDCHECK_LIBRARY})
set_target_properties(ReknitTests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/Unit)
target_compile_definitions(ReknitTests PRIVATE REKNIT_TESTS="${CMAKE_CURRENT_SOURCE_DIR}")
reknit_warnings(ReknitTests)

# Every build compiles the fuzz target, so that it cannot rot.
add_library(ReknitFuzzTarget OBJECT Fuzz/Target.cpp)
target_link_libraries(ReknitFuzzTarget PUBLIC ReknitServer nlohmann_json::nlohmann_json)
reknit_warnings(ReknitFuzzTarget)
if(REKNIT_SANITIZE MATCHES fuzzer)
  add_executable(reknit-fuzz)
  target_link_libraries(reknit-fuzz PRIVATE ReknitFuzzTarget)
  target_link_options(reknit-fuzz PRIVATE -fsanitize=fuzzer)
endif()

configure_file(run-tests.in run-tests @ONLY
  FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
add_test(NAME lit COMMAND ${CMAKE_CURRENT_BINARY_DIR}/run-tests)
