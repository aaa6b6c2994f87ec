relc_layer(results USES base graphics LIBRARIES PkgConfig::utf8proc)
