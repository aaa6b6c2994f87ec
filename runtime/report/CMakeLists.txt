relc_layer(report USES base LIBRARIES PkgConfig::utf8proc)
