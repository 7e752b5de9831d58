/* Text in XML. */
#pragma once

#include "util/buffer.h"

/* Writes <name>text</name>. The text is escaped; a control character or bad UTF-8 becomes '?'. */
void xml_element(struct buffer *buffer, const char *name, const char *text);

/* Writes a space and name="text", likewise. */
void xml_attribute(struct buffer *buffer, const char *name, const char *text);
