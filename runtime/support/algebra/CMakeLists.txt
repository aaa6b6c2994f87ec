# FLINT and Arb are loaded at the first formula, so that relc starts no slower.
find_library(RELC_ARB NAMES flint-arb arb flint REQUIRED)
find_path(RELC_FLINT_HEADERS fmpz_mpoly_factor.h PATH_SUFFIXES flint REQUIRED)
relc_layer(algebra USES base LIBRARIES gmpxx gmp ${CMAKE_DL_LIBS})
target_include_directories(relc_algebra SYSTEM PRIVATE "${RELC_FLINT_HEADERS}")

relc_soname("${RELC_ARB}" arb)
set_target_properties(relc_algebra PROPERTIES RELC_ARB_SONAME ${arb})
target_compile_definitions(relc_algebra PRIVATE RELC_ARB="${arb}")
