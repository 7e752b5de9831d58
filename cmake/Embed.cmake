# cmake -DFILES=LIST -DOUTPUT=FILE -P Embed.cmake writes the table that apps/web/routes.h declares.
set(arrays "")
set(rows "")
foreach(path IN LISTS FILES)
  get_filename_component(name "${path}" NAME)
  string(MAKE_C_IDENTIFIER "${name}" identifier)
  file(READ "${path}" bytes HEX)
  string(REGEX REPLACE "(................................)" "\\1\n" bytes "${bytes}")
  string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," bytes "${bytes}")
  string(APPEND arrays "static const unsigned char ${identifier}[] = {\n${bytes}};\n")
  string(APPEND rows "    {\"/${name}\", ${identifier}, sizeof ${identifier}},\n")
endforeach()
file(WRITE "${OUTPUT}"
     "#include \"apps/web/routes.h\"\n${arrays}const struct asset assets[] = {\n${rows}    {0}};\n")
