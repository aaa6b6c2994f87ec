relc_test(parameters USES command)
get_target_property(arb relc_algebra RELC_ARB_SONAME)
add_test(NAME no_flint COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/no_flint.sh" $<TARGET_FILE:relc> ${arb})
