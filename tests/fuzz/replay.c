/* Stands in for libFuzzer in other builds: runs a harness once on each file that is named. */
#include "fuzz.h"

#include <sys/stat.h>

int main(int argc, char **argv)
{
    REQUIRE(argc > 1);
    for (int i = 1; i < argc; i++) {
        FILE *stream = fopen(argv[i], "rb");
        struct stat status;
        REQUIRE(stream && fstat(fileno(stream), &status) == 0);
        size_t size = (size_t)status.st_size;
        uint8_t *data = malloc(size + 1);
        REQUIRE(data && fread(data, 1, size, stream) == size);
        LLVMFuzzerTestOneInput(data, size);
        free(data);
        fclose(stream);
    }
    return 0;
}
