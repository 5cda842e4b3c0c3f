/* What separates tokens. Private to the text reader. */
#ifndef SUPPORT_TEXT_BLANKS_H
#define SUPPORT_TEXT_BLANKS_H

#include <stddef.h>

/* The length of the blank that starts here, or 0. No-break spaces come with pasted text. */
static inline size_t text_blank_length(const char *text)
{
    if (*text == ' ' || *text == '\t' || *text == '\f' || *text == '\v')
        return 1;
    return text[0] == '\xC2' && text[1] == '\xA0' ? 2 : 0;
}

static inline char *text_skip_blanks(char *text)
{
    for (size_t length; (length = text_blank_length(text)) != 0;)
        text += length;
    return text;
}

#endif
