relc_layer(lower USES ir syntax library openpsa prism galileo)
