relc_layer(library USES syntax LIBRARIES relc_embedded)
