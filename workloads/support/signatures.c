#include "support/signatures.h"

#include <string.h>

const char *signature_advice(const void *start, size_t size)
{
    static const struct {
        const char *bytes;
        const char *advice;
    } signatures[] = {
        {"\x1F\x8B\x08", "the file is compressed; unpack it with gunzip"},
        {"\xFD\x37zXZ", "the file is compressed; unpack it with unxz"},
        {"\x28\xB5\x2F\xFD", "the file is compressed; unpack it with unzstd"},
        {"BZh91AY&", "the file is compressed; unpack it with bunzip2"},
        {"PK\x03\x04", "this is a zip archive, such as .npz or .xlsx; unzip or export its data"},
        {"{\\rtf", "this is rich text; save it as plain text"},
        {"\x93NUMPY", "this is a .npy file, which only weft-powerlist reads"},
    };
    for (size_t index = 0; index < sizeof signatures / sizeof *signatures; index++) {
        const size_t length = strlen(signatures[index].bytes);
        if (size >= length && memcmp(start, signatures[index].bytes, length) == 0)
            return signatures[index].advice;
    }
    return NULL;
}
