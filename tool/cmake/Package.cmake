# What is installed beside the programs, and the Debian package of it all.
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/CrdtCheck)
write_basic_package_version_file(CrdtCheckConfigVersion.cmake COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)
install(EXPORT CrdtCheck NAMESPACE CrdtCheck:: FILE CrdtCheckTargets.cmake DESTINATION ${package_dir})
install(FILES cmake/CrdtCheckConfig.cmake cmake/CrdtCheck.cmake cmake/SelectCommands.cmake cmake/ListConfigs.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/CrdtCheckConfigVersion.cmake
        DESTINATION ${package_dir})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/annotations/crdt TYPE INCLUDE)
install(FILES config.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/crdt-check)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/crdt-check)

if(top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME crdt-check)
  set(CPACK_PACKAGE_CONTACT "The crdt-check project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "A Clang-based analyzer: the command and its language server, a clang-tidy\nmodule, the annotations header and a CMake package.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libclang-common-${LLVM_VERSION_MAJOR}-dev) # Clang's built-in headers.
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++ | c++-compiler")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS clang-tidy-${LLVM_VERSION_MAJOR})
  include(CPack)
endif()
