# What `cmake --install` and the Debian package hold.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

get_property(objects GLOBAL PROPERTY REKNIT_OBJECTS)
add_library(ReknitArchive STATIC ${objects})
set_target_properties(ReknitArchive PROPERTIES OUTPUT_NAME reknit LINKER_LANGUAGE CXX)

add_custom_command(
  OUTPUT reknit.1 reknit.bash _reknit reknit.fish
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/describe.py $<TARGET_FILE:reknit> .
  DEPENDS reknit describe.py)
add_custom_target(ReknitPackage ALL DEPENDS reknit.1 ReknitArchive)

set(made ${CMAKE_CURRENT_BINARY_DIR})
set(data ${CMAKE_INSTALL_DATADIR})
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/Reknit)
configure_package_config_file(ReknitConfig.cmake.in ReknitConfig.cmake
  INSTALL_DESTINATION ${package} PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(ReknitConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

install(TARGETS reknit ReknitArchive)
install(FILES ${PROJECT_SOURCE_DIR}/lib/Api/reknit.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/reknit)
install(FILES ${made}/ReknitConfig.cmake ${made}/ReknitConfigVersion.cmake DESTINATION ${package})
install(FILES ${made}/reknit.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${made}/reknit.bash DESTINATION ${data}/bash-completion/completions RENAME reknit)
install(FILES ${made}/_reknit DESTINATION ${data}/zsh/vendor-completions)
install(FILES ${made}/reknit.fish DESTINATION ${data}/fish/vendor_completions.d)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${data}/doc/reknit)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/editors/vim DESTINATION ${data}/reknit)
install(FILES ${PROJECT_BINARY_DIR}/reknit.vsix DESTINATION ${data}/reknit OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME reknit)
set(CPACK_PACKAGE_CONTACT "The Reknit project")
set(CPACK_PACKAGE_DESCRIPTION "Reknit checks nets, reconfiguration rules, chances and timed automata
from one text file, and compiles them to PRISM and UPPAAL.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
# Open MPI is for clusters. A program that uses the C++ interface links the rest.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, \
libantlr4-runtime-dev, libfmt-dev, libgmp-dev, libnauty2-dev, \
libpugixml-dev, libtbb-dev, llvm-${LLVM_VERSION_MAJOR}-dev, uuid-dev, zlib1g-dev")
include(CPack)
