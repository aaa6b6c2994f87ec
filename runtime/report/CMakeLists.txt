relc_layer(report USES base drawing LIBRARIES PkgConfig::utf8proc)
