reknit_library(Support PUBLIC Llvm Gmp fmt::fmt cereal::cereal PRIVATE TBB::tbb ${CMAKE_DL_LIBS})
set_source_files_properties(Json.cpp PROPERTIES COMPILE_OPTIONS -std=c++17)
set_source_files_properties(Cluster.cpp PROPERTIES
  COMPILE_DEFINITIONS REKNIT_VERSION="${PROJECT_VERSION}")
if(OPEN_MPI_SONAME)
  list(TRANSFORM OpenMpi_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE includes)
  set_source_files_properties(Mpi.cpp PROPERTIES
    COMPILE_DEFINITIONS REKNIT_MPI_LIBRARY="${OPEN_MPI_SONAME}" COMPILE_OPTIONS "${includes}")
endif()
