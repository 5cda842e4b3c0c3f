/* `weft check`: decides whether a recorded history is opaque. */
#include "command.h"
#include "history_file.h"

static const char help[] =
    "Usage: weft check HISTORY\n"
    "Decides whether a history of transactions is opaque. '-' reads standard input.\n\n"
    "A history has one event a line, in time order, and '#' starts a comment:\n\n"
    "  T begin\n"
    "  T read X V\n"
    "  T write X V\n"
    "  T commit\n"
    "  T abort\n\n"
    "T and X are any names, in either letter case, and V is a 64-bit whole number.\n"
    "Every location starts at 0, and the values written to one location differ.\n\n"
    "Exit status: 0 opaque, 1 not opaque, 2 bad usage or a malformed history.\n";

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static int report(history *history, const char *name)
{
    history_verdict verdict = history_check(history);
    if (verdict == HISTORY_BAD_READ || verdict == HISTORY_CYCLE) {
        printf("not opaque: %s\n", history_explanation(history));
        return STATUS_CHECK_FAILED;
    }
    if (verdict != HISTORY_OPAQUE)
        return command_fail(STATUS_BAD_USAGE, "%s: %s", name, history_explanation(history));

    history_totals totals = history_count(history);
    size_t transactions = totals.committed + totals.aborted + totals.unfinished;
    printf("opaque: %zu event%s, %zu location%s, %zu transaction%s "
           "(%zu committed, %zu aborted, %zu unfinished)\n",
           totals.events, plural(totals.events), totals.locations, plural(totals.locations),
           transactions, plural(transactions), totals.committed, totals.aborted, totals.unfinished);
    return STATUS_DONE;
}

static int check_file(const char *path)
{
    text_reader reader;
    history_file file;
    text_open(&reader, path);
    bool read = history_file_read(&file, &reader);
    text_close(&reader);
    int status = read ? report(file.history, reader.name) : command_input_error(reader.error);
    history_file_free(&file);
    return status;
}

int command_check(int argc, char **argv)
{
    static const struct option options[] = {{"help", no_argument, NULL, OPTION_HELP}, {0}};

    int option = command_next_option(argc, argv, options);
    if (option == OPTION_HELP) {
        (void)fputs(help, stdout);
        return STATUS_DONE;
    }
    if (option != OPTION_END)
        return STATUS_BAD_USAGE;
    const char *path = command_input_operand(argc, argv, "history");
    return path ? check_file(path) : STATUS_BAD_USAGE;
}
