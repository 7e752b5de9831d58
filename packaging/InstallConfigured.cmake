# Installs the files that name the prefix, which is settled only now, at install time.

foreach(folder bindir datadir docdir mandir)
  get_filename_component(${folder} "${${folder}}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
endforeach()
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}" ABSOLUTE)
set(etc "${prefix}/etc")
if(prefix STREQUAL "/usr")
  set(etc /etc)
endif()

# The manual's commands and options are the program's own help, so the two cannot drift apart.
set(commands "")
foreach(command listen replay hub locate report check decode encode synth score sweep devices benchmark)
  execute_process(COMMAND ${program} ${command} --help OUTPUT_VARIABLE help RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(WARNING "rx406 does not run here, so its manual page will lack the options")
    set(help "Run 'rx406 ${command} --help'.\n")
  endif()
  string(REPLACE "\\" "\\e" help "${help}")
  string(REPLACE "-" "\\-" help "${help}")
  string(REPLACE "'" "\\(aq" help "${help}")
  # A line that began with a point would be a request.
  string(REGEX REPLACE "(\n *)\\." "\\1\\\\&." help "${help}")
  # In turn: an option, the further lines of its text, a heading, an example, and the usage.
  string(REGEX REPLACE "\n  (\\\\-[^ \n]+( [^ \n]+)*)\n?  +" "\n.TP\n.B \\1\n" help "${help}")
  string(REGEX REPLACE "\n   +" "\n" help "${help}")
  string(REGEX REPLACE "\n\n([A-Z][A-Za-z ]+):\n" "\n.PP\n.I \\1\n" help "${help}")
  string(REPLACE "\n  " "\n.br\n" help "${help}")
  string(REGEX REPLACE "^Usage: ([^\n]*)\n" ".B \\1\n.PP\n" help "${help}")
  string(REPLACE "\n\n" "\n.PP\n" help "${help}")
  string(APPEND commands ".SS ${command}\n${help}")
endforeach()
string(STRIP "${commands}" commands)
string(TIMESTAMP date "%Y-%m-%d" UTC)

configure_file("${source}/rx406.1.in" "${staging}/rx406.1" @ONLY)
configure_file("${source}/rx406.service.in" "${staging}/rx406.service" @ONLY)
execute_process(COMMAND gzip -9nf "${staging}/rx406.1")
file(INSTALL "${staging}/rx406.1.gz" DESTINATION "${mandir}/man1")
file(INSTALL "${staging}/rx406.service" DESTINATION "${prefix}/lib/systemd/system")

# A station's own settings are never overwritten.
if(NOT EXISTS "$ENV{DESTDIR}${etc}/rx406/rx406.conf")
  file(INSTALL "${source}/rx406.conf" DESTINATION "${etc}/rx406")
endif()
if(NOT EXISTS "$ENV{DESTDIR}${etc}/logrotate.d/rx406")
  file(INSTALL "${source}/logrotate.conf" DESTINATION "${etc}/logrotate.d" RENAME rx406)
endif()
