#include "support/output_file.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

static int enter_folder(void **state)
{
    const char *parent = getenv("TMPDIR");
    char *folder;
    if (asprintf(&folder, "%s/weft-test-XXXXXX", parent ? parent : "/tmp") < 0)
        return -1;
    *state = folder;
    return mkdtemp(folder) ? chdir(folder) : -1;
}

/* Fails if a temporary file has been left behind. */
static int leave_folder(void **state)
{
    unlink("file");
    unlink("link");
    int result = chdir("/") | rmdir(*state);
    free(*state);
    return result;
}

static void write_file(const char *path, const char *text)
{
    output_file file;
    assert_int_equal(output_open(&file, path), 0);
    fputs(text, file.stream);
    assert_int_equal(output_commit(&file), 0);
}

static void assert_holds(const char *path, const char *text)
{
    char found[16] = "";
    FILE *stream = fopen(path, "r");
    assert_non_null(stream);
    assert_non_null(fgets(found, sizeof found, stream));
    fclose(stream);
    assert_string_equal(found, text);
}

static void a_file_changes_only_at_the_commit(void **state)
{
    (void)state;
    assert_int_equal(output_probe("file"), 0);
    assert_int_equal(access("file", F_OK), -1);
    write_file("file", "old");

    output_file file;
    assert_int_equal(output_open(&file, "file"), 0);
    fputs("dropped", file.stream);
    fflush(file.stream);
    assert_holds("file", "old");
    output_discard(&file);
    assert_holds("file", "old");

    write_file("file", "new");
    assert_holds("file", "new");
}

static void links_and_modes_are_kept(void **state)
{
    (void)state;
    assert_int_equal(symlink("file", "link"), 0);
    assert_true(output_replaces("link", "./file"));
    assert_false(output_replaces("link", "other"));
    write_file("link", "old");
    assert_int_equal(chmod("file", 0640), 0);
    write_file("link", "new");

    struct stat status;
    assert_int_equal(lstat("link", &status), 0);
    assert_true(S_ISLNK(status.st_mode));
    assert_int_equal(stat("file", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
    assert_holds("file", "new");
}

static void failures_are_reported(void **state)
{
    (void)state;
    assert_int_equal(output_probe("missing/file"), ENOENT);
    assert_int_equal(output_probe(""), ENOENT);
    assert_int_equal(output_probe("."), EISDIR);
    assert_int_equal(symlink("link", "link"), 0);
    assert_int_equal(output_probe("link"), ELOOP);

    output_file file;
    assert_int_equal(output_open(&file, "/dev/full"), 0);
    fputs("text", file.stream);
    assert_int_equal(output_commit(&file), ENOSPC);
}

int main(void)
{
#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_folder, leave_folder)
    const struct CMUnitTest tests[] = {
        IN_FOLDER(a_file_changes_only_at_the_commit),
        IN_FOLDER(links_and_modes_are_kept),
        IN_FOLDER(failures_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
