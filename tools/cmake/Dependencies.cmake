# Finds the libraries and tools that the build needs. `tools/dev setup` installs them on Debian.

find_package(LLVM CONFIG REQUIRED HINTS /usr/lib/llvm-14)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_package(pugixml REQUIRED)
find_package(Boost REQUIRED)
find_package(TBB REQUIRED)
find_package(nlohmann_json REQUIRED)

find_program(ANTLR_TOOL antlr4 REQUIRED)
find_path(ANTLR_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR_LIBRARY NAMES libantlr4-runtime.a antlr4-runtime REQUIRED)
add_library(Antlr INTERFACE)
target_include_directories(Antlr SYSTEM INTERFACE ${ANTLR_INCLUDE})
target_link_libraries(Antlr INTERFACE ${ANTLR_LIBRARY})
find_library(UUID_LIBRARY uuid)
if(UUID_LIBRARY)
  target_link_libraries(Antlr INTERFACE ${UUID_LIBRARY})
endif()

find_library(GMP_LIBRARY gmp REQUIRED)
find_library(GMPXX_LIBRARY gmpxx REQUIRED)
add_library(Gmp INTERFACE)
target_link_libraries(Gmp INTERFACE ${GMPXX_LIBRARY} ${GMP_LIBRARY})

find_path(NAUTY_INCLUDE nauty.h PATH_SUFFIXES nauty REQUIRED)
find_path(NAUTY_SPARSE_INCLUDE nausparse.h PATH_SUFFIXES nauty REQUIRED)
find_library(NAUTY_LIBRARY nauty REQUIRED)
add_library(Nauty INTERFACE)
target_include_directories(Nauty SYSTEM INTERFACE ${NAUTY_INCLUDE} ${NAUTY_SPARSE_INCLUDE})
target_link_libraries(Nauty INTERFACE ${NAUTY_LIBRARY})

add_library(Llvm INTERFACE)
target_include_directories(Llvm SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS})
# LLVM lists libraries such as Z3 that we never call; loading them would slow every start.
target_link_options(Llvm INTERFACE LINKER:--as-needed)
target_link_libraries(Llvm INTERFACE LLVMSupport)
