#include "energy.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/numbers.h"

enum {
    LINE_SIZE = 64
};

static bool read_line(int folder, const char *name, char line[LINE_SIZE])
{
    int file = openat(folder, name, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    ssize_t length = read(file, line, LINE_SIZE - 1);
    close(file);
    if (length <= 0)
        return false;
    line[length] = '\0';
    line[strcspn(line, "\n")] = '\0';
    return true;
}

static bool read_number(int folder, const char *name, uint64_t *number)
{
    char line[LINE_SIZE];
    return read_line(folder, name, line) && number_parse_unsigned(line, number);
}

static bool read_counter(energy_package *package)
{
    return read_number(package->folder, "energy_uj", &package->reading) &&
           package->reading <= package->highest;
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Zones such as "core" are parts of a package and "psys" includes it, so neither is added. Returns
 * false if the zone may be a package and cannot be read. */
static bool add_if_package(energy_meter *meter, int zones, const char *zone)
{
    int folder = openat(zones, zone, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return false;
    char name[LINE_SIZE];
    bool named = read_line(folder, "name", name);
    bool is_package = named && starts_with(name, "package-");
    if (!is_package || meter->count == ENERGY_MOST_PACKAGES) {
        close(folder);
        return named && !is_package;
    }
    energy_package *package = &meter->packages[meter->count++];
    package->folder = folder;
    return read_number(folder, "max_energy_range_uj", &package->highest) && read_counter(package);
}

void energy_start(energy_meter *meter)
{
    *meter = (energy_meter){0};
    const char *path = getenv("WEFT_POWERCAP");
    DIR *zones = opendir(path ? path : "/sys/class/powercap");
    if (!zones)
        return;
    /* AMD's zones have this name too. Those of "intel-rapl-mmio" show the same packages again. */
    for (const struct dirent *zone = readdir(zones); zone; zone = readdir(zones)) {
        if (starts_with(zone->d_name, "intel-rapl:"))
            meter->failed |= !add_if_package(meter, dirfd(zones), zone->d_name);
    }
    closedir(zones);
}

void energy_poll(energy_meter *meter)
{
    for (size_t index = 0; index < meter->count && !meter->failed; index++) {
        energy_package *package = &meter->packages[index];
        uint64_t before = package->reading;
        meter->failed = !read_counter(package);
        meter->used +=
            package->reading - before + (package->reading < before ? package->highest : 0);
    }
}

double energy_stop(energy_meter *meter)
{
    energy_poll(meter);
    for (; meter->count > 0; meter->count--)
        close(meter->packages[meter->count - 1].folder);
    return meter->failed ? 0 : (double)meter->used / 1e6;
}
