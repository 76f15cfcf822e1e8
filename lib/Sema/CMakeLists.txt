# The standard library is embedded, so that the program needs no install path.
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.rkn)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
set(entries "")
foreach(module ${modules})
  get_filename_component(name ${module} NAME_WE)
  file(READ ${module} text)
  string(APPEND entries "{\"std.${name}\", R\"rkn(${text})rkn\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/Stdlib.inc CONTENT "@entries@" @ONLY)

reknit_library(Sema PUBLIC ReknitModel ReknitSyntax ReknitImportPnml)
target_include_directories(ReknitSema PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
