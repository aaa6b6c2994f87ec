relc_layer(text USES base LIBRARIES PkgConfig::utf8proc)
