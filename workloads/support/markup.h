/* Names in SVG and HTML. */
#ifndef SUPPORT_MARKUP_H
#define SUPPORT_MARKUP_H

#include <stdio.h>

/* Writes any bytes so that they stay text, in an element or in a quoted attribute. What XML does
 * not allow, such as control characters and broken UTF-8, becomes U+FFFD. */
void markup_write_text(FILE *stream, const char *text);

#endif
