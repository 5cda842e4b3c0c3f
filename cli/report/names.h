/* From a name as a profile spells it to one that is safe to show. */
#ifndef CLI_REPORT_NAMES_H
#define CLI_REPORT_NAMES_H

#include "support/text_reader.h"

/* Takes the next token and undoes its %XX escapes. Control characters, marks that reorder text, and
 * bytes that are not UTF-8 become \xNN. The caller frees the name. */
bool name_read(text_reader *reader, const char *what, char **name);

#endif
