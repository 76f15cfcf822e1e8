cmake_minimum_required(VERSION 3.22)
project(Reknit VERSION 0.1.0 DESCRIPTION "Language and model checker for systems that reconfigure themselves"
  LANGUAGES C CXX)

option(REKNIT_WERROR "Treat compiler warnings as errors" OFF)
option(REKNIT_MPI "Share work under mpirun, if Open MPI is found" ON)
option(REKNIT_TESTS "Build the tests" ON)
set(REKNIT_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Assertions stay on: a crash is better than a wrong verdict.
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(REKNIT_SANITIZE)
  add_compile_options(-O1 -gline-tables-only -fsanitize=${REKNIT_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${REKNIT_SANITIZE})
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

include(tools/cmake/Dependencies.cmake)
include(tools/cmake/Targets.cmake)

add_subdirectory(lib)
add_subdirectory(tools/reknit)
add_subdirectory(tools/package)
if(REKNIT_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
