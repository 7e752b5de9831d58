add_library(rx406_formats STATIC csv_log.c description_reader.c
  format.c hex_finder.c hex_words.c location_json.c location_text.c log_reader.c network_text.c plot.c
  record_cot.c record_csv.c record_json.c record_ladr.c record_letter.c record_map.c
  record_sit.c record_text.c
  sit/paste.c sit/paste_fields.c sit/paste_line.c sit/paste_narrative.c sit/paste_xml.c sit/reader.c
  sit/write_encoded.c sit/write_fields.c sit/write_identity.c sit/write_narrative.c
  sit/write_text.c sit/write_xml.c)
target_link_libraries(rx406_formats PUBLIC rx406_view rx406_tracker PRIVATE PkgConfig::CJSON)
