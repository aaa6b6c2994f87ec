set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "declarative language for reliability models")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "relc solves models of components and systems: Markov chains, fault trees and
maintenance policies. It writes reports and exercise sheets, and comes with a
C++ library.")
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The relc project" CACHE STRING "Who answers for the package")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
  GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

# dpkg-shlibdeps finds the libraries that are linked. Duktape and Arb (with FLINT) are loaded on
# demand, `dot` is run, and GMP's C++ library is linked by those who use librelc.a.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
get_target_property(duktape relc_documents RELC_DUKTAPE_SONAME)
string(REPLACE ".so." "" duktape "${duktape}")
get_target_property(arb relc_algebra RELC_ARB_SONAME)
string(REPLACE ".so." "" arb "${arb}")
set(CPACK_DEBIAN_PACKAGE_DEPENDS "${duktape}, ${arb}, graphviz, libgmpxx4ldbl")

include(CPack)
