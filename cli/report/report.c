/* `weft report`: shows where a profiled program lost its time. */
#include "command.h"
#include "support/output_file.h"
#include "views.h"

#include <errno.h>
#include <signal.h>

static const char help[] =
    "Usage: weft report PROFILE [OPTION]...\n"
    "Shows the sites that lost the most time, and the addresses most fought over.\n"
    "To make a profile, run: WEFT_PROFILE=PROFILE ./program\n\n"
    "  --html FILE   also write the report as one self-contained page\n"
    "  --trace FILE  also write a timeline in the Chrome trace format\n"
    "  --top N       show N sites and N addresses (default 10, and all on the page)\n"
    "  -h, --help    show this text\n\n"
    "'-' reads standard input. As a FILE it is standard output, in place of the text.\n";

enum {
    DEFAULT_TOP = 10
};

enum {
    HTML,
    TRACE,
    OUTPUTS
};

typedef struct report_options {
    const char *input;
    const char *outputs[OUTPUTS]; /* null if not wanted */
    uint64_t top;                 /* 0 for the default */
} report_options;

static int write_output(output_file *file, size_t output, const report_options *options,
                        const ranking *ranking)
{
    int error = output_open(file, options->outputs[output]);
    if (error)
        return error;
    if (output == HTML)
        view_html(file->stream, ranking, options->top ? options->top : SIZE_MAX);
    else if (!view_trace(file->stream, ranking))
        return ENOMEM;
    return fflush(file->stream) == 0 ? 0 : errno;
}

/* Neither file is put in place until both have been written. */
static int write_outputs(const report_options *options, const ranking *ranking)
{
    output_file files[OUTPUTS] = {0};
    /* If one is a pipe that its reader closes, the other's temporary file is still to be removed.
     */
    void (*const on_closed_pipe)(int) = signal(SIGPIPE, SIG_IGN);
    int status = STATUS_DONE;
    for (size_t i = 0; i < OUTPUTS && status == STATUS_DONE; i++) {
        if (options->outputs[i])
            status = command_output_status(options->outputs[i],
                                           write_output(&files[i], i, options, ranking));
    }
    for (size_t i = 0; i < OUTPUTS; i++) {
        if (files[i].stream && status == STATUS_DONE)
            status = command_output_status(options->outputs[i], output_commit(&files[i]));
        output_discard(&files[i]);
    }
    (void)signal(SIGPIPE, on_closed_pipe);
    return status;
}

static bool takes_standard_output(const report_options *options)
{
    bool takes = false;
    for (size_t i = 0; i < OUTPUTS; i++)
        takes |= options->outputs[i] && output_is_standard(options->outputs[i]);
    return takes;
}

static int report_profile(const report_options *options, profile *profile)
{
    ranking ranking;
    int status = ranking_make(&ranking, profile) ? write_outputs(options, &ranking)
                                                 : command_fail(STATUS_BAD_USAGE, "out of memory");
    if (status == STATUS_DONE && !takes_standard_output(options))
        view_text(stdout, &ranking, options->top ? options->top : DEFAULT_TOP);
    ranking_free(&ranking);
    return status;
}

static int check_outputs(const report_options *options)
{
    const char *const *outputs = options->outputs;
    int status = command_check_apart("--html", outputs[HTML], "--trace", outputs[TRACE]);
    if (status == STATUS_DONE)
        status = command_check_output("--html", outputs[HTML], options->input);
    if (status == STATUS_DONE)
        status = command_check_output("--trace", outputs[TRACE], options->input);
    return status;
}

static int report_file(const report_options *options)
{
    text_reader reader;
    profile profile;
    text_open(&reader, options->input);
    bool read = profile_read(&profile, &reader);
    text_close(&reader);
    int status = read ? report_profile(options, &profile) : command_input_error(reader.error);
    profile_free(&profile);
    return status;
}

int command_report(int argc, char **argv)
{
    enum {
        OPTION_HTML = OPTION_FIRST,
        OPTION_TRACE,
        OPTION_TOP
    };
    static const struct option known[] = {{"html", required_argument, NULL, OPTION_HTML},
                                          {"trace", required_argument, NULL, OPTION_TRACE},
                                          {"top", required_argument, NULL, OPTION_TOP},
                                          {"help", no_argument, NULL, OPTION_HELP},
                                          {0}};

    report_options options = {0};
    for (int option; (option = command_next_option(argc, argv, known)) != OPTION_END;) {
        if (option == OPTION_HELP) {
            (void)fputs(help, stdout);
            return STATUS_DONE;
        }
        if (option == OPTION_HTML || option == OPTION_TRACE)
            options.outputs[option == OPTION_HTML ? HTML : TRACE] = optarg;
        else if (option != OPTION_TOP ||
                 !command_parse_unsigned("--top", optarg, 1, PROFILE_SITE_LIMIT, &options.top))
            return STATUS_BAD_USAGE;
    }
    options.input = command_input_operand(argc, argv, "profile");
    const int status = options.input ? check_outputs(&options) : STATUS_BAD_USAGE;
    return status == STATUS_DONE ? report_file(&options) : status;
}
