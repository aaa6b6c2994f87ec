relc_layer(syntax USES base files LIBRARIES relc_grammar PkgConfig::utf8proc)
