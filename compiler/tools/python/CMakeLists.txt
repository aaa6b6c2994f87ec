# The compiled part of the Python package. It is linked from the objects of the program, and left
# out where Python's headers or pybind11 are missing.
option(RELC_NEEDS_PYTHON "Stop if the Python module cannot be built" OFF)
if(NOT PROJECT_IS_TOP_LEVEL OR RELC_SANITIZE)
  return()
endif()

# Debian's packages are for its own Python, whatever comes first on the PATH.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
find_package(Python3 3.9 QUIET COMPONENTS Interpreter Development.Module)
find_path(RELC_PYBIND11 pybind11/pybind11.h)
# Debian's static ANTLR runtime is not position-independent.
find_library(RELC_ANTLR_SHARED antlr4-runtime)
if(NOT Python3_FOUND OR NOT RELC_PYBIND11 OR NOT RELC_ANTLR_SHARED)
  if(RELC_NEEDS_PYTHON)
    message(FATAL_ERROR "The Python module needs Python's headers, pybind11 and the shared ANTLR runtime")
  endif()
  return()
endif()

add_library(relc_python MODULE data.cpp module.cpp workers.cpp)
set_target_properties(relc_python PROPERTIES PREFIX "" OUTPUT_NAME _native CXX_VISIBILITY_PRESET hidden)
target_include_directories(relc_python PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_include_directories(relc_python SYSTEM PRIVATE "${RELC_PYBIND11}")
target_compile_options(relc_python PRIVATE $<$<CONFIG:Release,>:-O1>)
# Coming first, the shared runtime leaves nothing for the static one to supply.
target_link_libraries(relc_python PRIVATE -Wl,--push-state,--no-as-needed "${RELC_ANTLR_SHARED}"
  -Wl,--pop-state relc_api Python3::Module)
target_link_options(relc_python PRIVATE -Wl,--exclude-libs,ALL)
relc_set_warnings(relc_python)

add_library(relc_gf2x SHARED binary_polynomials.cpp)
set_target_properties(relc_gf2x PROPERTIES OUTPUT_NAME gf2x SOVERSION 3)
relc_set_warnings(relc_gf2x)
add_dependencies(relc_python relc_gf2x)

# What python/build_wheel.py puts into the wheel.
list(JOIN RELC_BUILT_IN_PACKAGES "|" built_in)
file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/wheel_contents.txt" CONTENT
"module|$<TARGET_FILE:relc_python>
command|$<TARGET_FILE:relc>
on_demand|$<TARGET_PROPERTY:relc_documents,RELC_DUKTAPE_SONAME>|${RELC_DUKTAPE}
on_demand|$<TARGET_PROPERTY:relc_algebra,RELC_ARB_SONAME>|${RELC_ARB}
substitute|$<TARGET_SONAME_FILE_NAME:relc_gf2x>|$<TARGET_FILE:relc_gf2x>
built_in|${built_in}|pybind11-dev
")
