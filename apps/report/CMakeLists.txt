add_library(rx406_report STATIC document.c incident_figures.c incident_report.c incidents.c month.c)
target_link_libraries(rx406_report PUBLIC rx406_formats)
