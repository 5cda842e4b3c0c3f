#include "support/markup.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static bool allowed_in_xml(uint32_t code)
{
    return code == '\t' || code == '\n' || code == '\r' || (code >= 0x20 && code < 0xD800) ||
           (code >= 0xE000 && code < 0xFFFE) || (code >= 0x10000 && code < 0x110000);
}

/* The length of the UTF-8 character that starts here, or 0 if it is broken or not allowed. */
static size_t character_length(const uint8_t *bytes)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80)
        return allowed_in_xml(bytes[0]);
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return 0;

    size_t length = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    return code >= least[length] && allowed_in_xml(code) ? length : 0;
}

void markup_write_text(FILE *stream, const char *text)
{
    while (*text) {
        size_t length = character_length((const uint8_t *)text);
        if (length == 0)
            (void)fputs("&#xFFFD;", stream);
        else if (strchr("<>&\"'", *text))
            (void)fprintf(stream, "&#%d;", *text);
        else
            (void)fwrite(text, 1, length, stream);
        text += length ? length : 1;
    }
}
