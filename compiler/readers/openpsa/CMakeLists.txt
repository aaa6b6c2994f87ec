# Linked statically, so that no run pays for loading it.
find_package(pugixml REQUIRED)
set(pugixml pugixml::pugixml)
if(TARGET pugixml::static)
  set(pugixml pugixml::static)
endif()
relc_layer(openpsa USES ir syntax LIBRARIES ${pugixml})
