relc_layer(pages USES algebra results LIBRARIES PkgConfig::utf8proc)
include("${PROJECT_SOURCE_DIR}/cmake/embed_text.cmake")
relc_embed_text(relc_pages page_style page.css)
relc_embed_text(relc_pages latex_macros macros.tex)
