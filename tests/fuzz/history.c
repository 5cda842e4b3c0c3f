/* Any history that is accepted gets a verdict, and the same one after it is printed and reread. */
#include "fuzz.h"
#include "history_file.h"

static const char name[] = "history";

static bool read_memory(history_file *file, const void *data, size_t size)
{
    text_reader reader;
    text_open_memory(&reader, data, size, name);
    bool read = history_file_read(file, &reader);
    text_close(&reader);
    if (!read)
        require_clear_error(reader.error, name);
    return read;
}

static void require_same_when_printed(history *history, history_verdict verdict)
{
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    REQUIRE(stream && history_print(history, stream) && fclose(stream) == 0);

    history_file copy;
    REQUIRE(read_memory(&copy, text, size));
    REQUIRE(history_check(copy.history) == verdict);
    history_totals totals[] = {history_count(history), history_count(copy.history)};
    REQUIRE(memcmp(&totals[0], &totals[1], sizeof *totals) == 0);
    history_file_free(&copy);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    history_file file;
    if (read_memory(&file, data, size)) {
        history_verdict verdict = history_check(file.history);
        REQUIRE(verdict != HISTORY_MALFORMED && verdict != HISTORY_NO_MEMORY);
        REQUIRE((verdict == HISTORY_OPAQUE) == (*history_explanation(file.history) == '\0'));
        require_same_when_printed(file.history, verdict);
    }
    history_file_free(&file);
    return 0;
}
