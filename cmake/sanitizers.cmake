# RELC_SANITIZE=address builds for the address and undefined-behaviour sanitizers, and for libFuzzer.
# RELC_SANITIZE=thread builds for the thread sanitizer. Both need Clang.

set(RELC_SANITIZE "" CACHE STRING "The sanitizer to build for: address or thread")

if(RELC_SANITIZE STREQUAL "address")
  # The checks on pointers are left to the address sanitizer, since they are slow to compile.
  # Tracing each comparison would slow the solvers down many times, and the fuzzers have dictionaries.
  add_compile_options(-fsanitize=address,undefined,fuzzer-no-link
    -fno-sanitize=vptr,function,null,alignment,object-size,pointer-overflow
    -fno-sanitize-coverage=trace-cmp,indirect-calls,stack-depth)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
elseif(RELC_SANITIZE STREQUAL "thread")
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
elseif(RELC_SANITIZE)
  message(FATAL_ERROR "RELC_SANITIZE is address or thread, not ${RELC_SANITIZE}")
endif()

if(RELC_SANITIZE)
  add_compile_options(-O1 -gline-tables-only -fno-omit-frame-pointer)
endif()
