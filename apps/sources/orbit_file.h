/* A file of orbits, plain or packed by gzip. */
#pragma once

#include "locate/orbit/orbits.h"

/* Adds its orbits. The error names the file, and damaged records among sound ones get a notice. */
bool orbit_file_read(const char *path, struct orbits *orbits, struct error *error);
