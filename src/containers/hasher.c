/* What a hash callback feeds its key to. */
#include "siphash.h"

#include <weft/map.h>

/* Each piece is padded and followed by its size. The message can then be taken apart from its end
 * in only one way, so no two lists of pieces collide for every secret. */
void weft_hasher_add(weft_hasher *hasher, const void *bytes, size_t size)
{
    const uint64_t rest = siphash_add_words(hasher, bytes, size);
    if (size % WORD_SIZE != 0)
        siphash_add_word(hasher, rest);
    siphash_add_word(hasher, size);
}
