relc_layer(syntax USES base text LIBRARIES relc_grammar PkgConfig::utf8proc)
