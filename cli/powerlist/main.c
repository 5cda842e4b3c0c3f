/* The `weft-powerlist` command: gives each rank its part. */
#include "job.h"
#include "plan.h"

#include "command.h"
#include "program.h"

static int take_part(const operation *operation, int argc, char **argv)
{
    if (weft_powerlist_rank() == 0)
        return operation_run(operation, argc, argv);
    operation_serve(operation);
    return STATUS_DONE;
}

static int multiply_command(int argc, char **argv)
{
    return take_part(&multiply_operation, argc, argv);
}

static int fft_command(int argc, char **argv)
{
    return take_part(&fft_operation, argc, argv);
}

static const program_command commands[] = {
    {"multiply", multiply_command, "multiply two matrices, from .npy files or generated"},
    {"fft", fft_command, "transform a vector whose length is a power of two"},
    {"plan", plan_command, "choose the depth of recursion, and predict the time"},
    {0},
};

static const program powerlist = {
    .name = "weft-powerlist",
    .usage = "Usage: [mpirun -n RANKS] weft-powerlist COMMAND [OPTION]...\n"
             "Matrix products and FFTs, from one core to a cluster.\n",
    .commands = commands,
};

int main(int argc, char **argv)
{
    command_set_name(powerlist.name, NULL);
    int status = status_of_library(weft_powerlist_start());
    if (status != STATUS_DONE)
        return status;

    const bool is_root = weft_powerlist_rank() == 0;
    status = program_run(&powerlist, argc, argv, is_root);
    weft_powerlist_finish();
    /* A launcher kills the rest when one rank fails, and could cut off the root's message. */
    return is_root ? status : STATUS_DONE;
}
