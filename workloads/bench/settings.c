#include "settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void bench_settings_add(bench_settings *settings, const bench_setting *table)
{
    for (; table->key; table++) {
        if (settings->count == BENCH_MAX_SETTINGS)
            abort();
        settings->entries[settings->count++] = *table;
    }
}

static size_t index_of(const bench_settings *settings, const char *key)
{
    size_t index = 0;
    while (index < settings->count && strcmp(settings->entries[index].key, key) != 0)
        index++;
    return index;
}

bench_setting *bench_settings_find(bench_settings *settings, const char *key)
{
    size_t index = index_of(settings, key);
    return index < settings->count ? &settings->entries[index] : NULL;
}

bool bench_setting_parse(bench_setting *setting, const char *text)
{
    char *end = NULL;
    double value = strtod(text, &end);
    if (end == text || *end != '\0' || !(value >= setting->least && value <= setting->most) ||
        (setting->kind == BENCH_WHOLE && value != floor(value)))
        return false;
    setting->value = value;
    return true;
}

double bench_number(const bench_settings *settings, const char *key)
{
    size_t index = index_of(settings, key);
    if (index == settings->count)
        abort();
    return settings->entries[index].value;
}

uint32_t bench_count(const bench_settings *settings, const char *key)
{
    return (uint32_t)bench_number(settings, key);
}

uint64_t bench_share(const bench_settings *settings, const char *key)
{
    return (uint64_t)ldexp(bench_number(settings, key) / 100, 32);
}
