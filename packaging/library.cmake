# The installed library is one archive, of every layer and every static library under relc_api. So
# its users need no -dev package, but only the shared libraries that the program needs too.

# Appends what ITEM links to `archives` (files), `built` (our targets) and `shared` (file names).
macro(relc_gather item)
  if(TARGET ${item})
    get_target_property(kind ${item} TYPE)
    get_target_property(is_imported ${item} IMPORTED)
    get_target_property(links ${item} INTERFACE_LINK_LIBRARIES)
    if(links)
      list(TRANSFORM links REPLACE "^\\$<LINK_ONLY:(.*)>$" "\\1")
      list(FILTER links EXCLUDE REGEX "^(-|::@|\\$<)")
      list(APPEND pending ${links})
    endif()
    if(kind STREQUAL "INTERFACE_LIBRARY")
      # It has no file.
    elseif(is_imported)
      get_target_property(file ${item} LOCATION)
      list(APPEND pending "${file}")
    else()
      list(APPEND archives $<TARGET_FILE:${item}>)
      list(APPEND built ${item})
    endif()
  elseif("${item}" MATCHES "\\.a$")
    list(APPEND archives "${item}")
  elseif(IS_ABSOLUTE "${item}")
    relc_soname("${item}" name)
    list(APPEND shared ${name})
  elseif(NOT "${item}" MATCHES "^(dl|m|pthread)$")
    find_library(RELC_LIBRARY_${item} ${item} REQUIRED)
    list(APPEND pending "${RELC_LIBRARY_${item}}")
  endif()
endmacro()

# Imported targets are seen only from the folder that found them.
find_package(CLI11 REQUIRED)
find_package(pugixml REQUIRED)
find_package(nlohmann_json REQUIRED)

set(pending relc_api)
foreach(list IN ITEMS seen archives built shared)
  set(${list} "")
endforeach()
while(pending)
  list(POP_FRONT pending next)
  if(NOT next IN_LIST seen)
    list(APPEND seen "${next}")
    relc_gather("${next}")
  endif()
endwhile()
list(REMOVE_DUPLICATES shared)

list(JOIN archives "|" archive_list)
add_custom_command(OUTPUT librelc.a
  COMMAND ${CMAKE_COMMAND} "-DAR=${CMAKE_AR}" "-DARCHIVES=${archive_list}"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/merge_archives.cmake"
  DEPENDS ${built} merge_archives.cmake COMMENT "Merging the layers into librelc.a" VERBATIM)

include(CMakePackageConfigHelpers)
list(JOIN shared " " shared_names)
configure_file(relcConfig.cmake.in relcConfig.cmake @ONLY)
write_basic_package_version_file(relcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

install(FILES "${here}/librelc.a" DESTINATION lib)
install(FILES "${here}/relcConfig.cmake" "${here}/relcConfigVersion.cmake" DESTINATION lib/cmake/relc)
install(DIRECTORY ../include/relc DESTINATION include)
