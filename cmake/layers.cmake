# Each folder under runtime/ and compiler/ is one library, and may include only itself and the
# layers that it names (with theirs). The build fails on any other include.

# A group uses only those before it.
set(RELC_GROUPS runtime/support runtime/model runtime/solvers runtime/analysis runtime/output
  runtime/interpreter compiler)

function(relc_set_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
    -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
    $<$<BOOL:${RELC_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

# The name by which a shared library is loaded, such as libfmt.so.9.
function(relc_soname library result)
  file(REAL_PATH "${library}" path)
  cmake_path(GET path FILENAME name)
  string(REGEX REPLACE "(\\.so\\.[0-9]+).*" "\\1" name "${name}")
  set(${result} ${name} PARENT_SCOPE)
endfunction()

file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/precompiled.cpp" CONTENT "")
add_library(relc_precompiled OBJECT "${PROJECT_BINARY_DIR}/generated/precompiled.cpp")
set_target_properties(relc_precompiled PROPERTIES UNITY_BUILD OFF)
target_link_libraries(relc_precompiled PRIVATE fmt::fmt)
relc_set_warnings(relc_precompiled)
target_precompile_headers(relc_precompiled PRIVATE "${PROJECT_SOURCE_DIR}/cmake/precompiled.h")

# relc_layer(NAME [NUMERICAL] [USES layer...] [LIBRARIES private-library...]) builds this folder as
# relc_NAME. Only a NUMERICAL one, which holds inner loops, is worth the time of full optimisation.
function(relc_layer name)
  cmake_parse_arguments(LAYER "NUMERICAL" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB_RECURSE files CONFIGURE_DEPENDS *.cpp *.h)
  list(FILTER files EXCLUDE REGEX "/main\\.cpp$")
  add_library(relc_${name} STATIC ${files})
  set_target_properties(relc_${name} PROPERTIES LINKER_LANGUAGE CXX RELC_USES "${LAYER_USES}")
  target_include_directories(relc_${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  list(TRANSFORM LAYER_USES PREPEND relc_)
  target_link_libraries(relc_${name} PUBLIC fmt::fmt ${LAYER_USES} PRIVATE ${LAYER_LIBRARIES})
  relc_set_warnings(relc_${name})
  # Clang takes a precompiled header only with the very options that it was made with.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_precompile_headers(relc_${name} REUSE_FROM relc_precompiled)
    target_compile_options(relc_${name} PRIVATE -fpch-preprocess)
  endif()
  if(NOT LAYER_NUMERICAL)
    target_compile_options(relc_${name} PRIVATE $<$<CONFIG:Release,>:-O1>)
  endif()
  set_property(GLOBAL APPEND PROPERTY RELC_LAYERS ${name})
endfunction()

function(relc_layers_below name result)
  set(found ${name})
  get_target_property(uses relc_${name} RELC_USES)
  foreach(used IN LISTS uses)
    relc_layers_below(${used} below)
    list(APPEND found ${below})
  endforeach()
  list(REMOVE_DUPLICATES found)
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# The place of a layer's group in RELC_GROUPS.
function(relc_rank_of name result)
  get_target_property(folder relc_${name} SOURCE_DIR)
  cmake_path(RELATIVE_PATH folder BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
  string(REGEX MATCH "^(compiler|runtime/[a-z]+)" group "${folder}")
  list(FIND RELC_GROUPS "${group}" rank)
  set(${result} ${rank} PARENT_SCOPE)
endfunction()

function(relc_check_includes name)
  relc_layers_below(${name} below)
  relc_rank_of(${name} own_rank)
  set(allowed "")
  foreach(used IN LISTS below)
    relc_rank_of(${used} rank)
    if(rank GREATER own_rank)
      message(FATAL_ERROR "The layer ${name} uses ${used}, which lies in a later group")
    endif()
    get_target_property(folder relc_${used} SOURCE_DIR)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
    list(APPEND allowed "${folder}")
  endforeach()
  list(JOIN allowed "|" allowed)
  get_target_property(folder relc_${name} SOURCE_DIR)
  file(GLOB_RECURSE files "${folder}/*.cpp" "${folder}/*.h")
  set(script "${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake")
  set(stamp "${PROJECT_BINARY_DIR}/CMakeFiles/${name}.includes")
  add_custom_command(OUTPUT "${stamp}" DEPENDS ${files} "${script}" VERBATIM
    COMMAND ${CMAKE_COMMAND} "-DFOLDER=${folder}" "-DALLOWED=${allowed}" "-DSTAMP=${stamp}" -P "${script}"
    COMMENT "Checking the includes of ${name}")
  add_custom_target(relc_${name}_includes ALL DEPENDS "${stamp}")
endfunction()

function(relc_add_layers)
  foreach(side IN LISTS ARGN)
    file(GLOB_RECURSE lists CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${side}/*/CMakeLists.txt")
    foreach(list IN LISTS lists)
      cmake_path(GET list PARENT_PATH folder)
      add_subdirectory("${folder}")
    endforeach()
  endforeach()
  get_property(layers GLOBAL PROPERTY RELC_LAYERS)
  foreach(name IN LISTS layers)
    relc_check_includes(${name})
  endforeach()
endfunction()
