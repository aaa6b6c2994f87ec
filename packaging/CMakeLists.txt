# What `cmake --install` and CPack put in place. The library folder is plain lib/, since the program
# looks for its modules in ../lib/relc/.

add_executable(relc_usage_writer main.cpp man_page.cpp completions.cpp)
target_link_libraries(relc_usage_writer PRIVATE relc_command)
target_compile_options(relc_usage_writer PRIVATE -O0)
relc_set_warnings(relc_usage_writer)
set(here "${CMAKE_CURRENT_BINARY_DIR}")
add_custom_command(OUTPUT relc.1 relc.bash _relc relc.fish COMMAND relc_usage_writer
  DEPENDS relc_usage_writer COMMENT "Writing the man page and the completions")

include(library.cmake)

add_custom_target(relc_product ALL DEPENDS relc relc.1 librelc.a)

install(TARGETS relc DESTINATION bin)
if(TARGET relc_mpi)
  install(TARGETS relc_mpi LIBRARY DESTINATION lib/relc)
endif()
install(FILES "${here}/relc.1" DESTINATION share/man/man1)
install(FILES "${here}/relc.bash" DESTINATION share/bash-completion/completions RENAME relc)
install(FILES "${here}/relc.fish" DESTINATION share/fish/vendor_completions.d)
install(DIRECTORY ../docs ../editors ../examples DESTINATION share/relc)
install(FILES ../README.md ../LICENSE DESTINATION share/relc)
install(FILES ../LICENSE DESTINATION share/doc/relc RENAME copyright)
# Debian's zsh looks in one folder under /usr, and in another under every other prefix.
install(CODE "
  set(folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES \"(^|/)usr$\" AND EXISTS /etc/debian_version)
    set(folder vendor-completions)
  endif()
  file(INSTALL \"${here}/_relc\" DESTINATION \"\${CMAKE_INSTALL_PREFIX}/share/zsh/\${folder}\")")
foreach(package IN LISTS RELC_BUILT_IN_PACKAGES)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION share/doc/relc/licences
    RENAME ${package} OPTIONAL)
endforeach()

if(PROJECT_IS_TOP_LEVEL)
  include(debian.cmake)
endif()
