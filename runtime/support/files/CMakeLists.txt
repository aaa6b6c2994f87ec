relc_layer(files USES base LIBRARIES PkgConfig::utf8proc)
