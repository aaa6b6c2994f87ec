add_executable(bandwidth EXCLUDE_FROM_ALL bandwidth.cpp)
target_link_libraries(bandwidth PRIVATE relc_markov)
relc_set_warnings(bandwidth)

add_executable(water_plant EXCLUDE_FROM_ALL water_plant.cpp)
target_link_libraries(water_plant PRIVATE fmt::fmt)
relc_set_warnings(water_plant)
