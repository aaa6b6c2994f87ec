relc_layer(syntax USES base LIBRARIES relc_grammar PkgConfig::utf8proc)
