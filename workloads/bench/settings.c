#include "settings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/numbers.h"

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

void bench_settings_suggest(bench_settings *settings, const bench_setting *table)
{
    for (; table && table->key; table++) {
        size_t index = index_of(settings, table->key);
        if (index == settings->count)
            abort();
        if (!settings->given[index])
            settings->entries[index].value = table->value;
    }
}

bench_setting *bench_settings_find(bench_settings *settings, const char *key)
{
    size_t index = index_of(settings, key);
    return index < settings->count ? &settings->entries[index] : NULL;
}

const char *bench_setting_name(const bench_setting *setting, char name[BENCH_NAME_SIZE])
{
    const char *separator = strchr(setting->meaning, ':');
    for (int skipped = 0; skipped < (int)setting->value; skipped++)
        separator = strchr(separator + 1, ',');
    snprintf(name, BENCH_NAME_SIZE, "%.*s", (int)strcspn(separator + 2, ","), separator + 2);
    return name;
}

static bool parse_name(bench_setting *setting, const char *text)
{
    char name[BENCH_NAME_SIZE];
    bench_setting candidate = *setting;
    for (int value = 0; value <= (int)setting->most; value++) {
        candidate.value = value;
        if (strcmp(bench_setting_name(&candidate, name), text) == 0) {
            *setting = candidate;
            return true;
        }
    }
    return false;
}

bool bench_setting_parse(bench_setting *setting, const char *text)
{
    if (setting->kind == BENCH_NAMED)
        return parse_name(setting, text);
    double value;
    if (!number_parse_real(text, &value) || value < setting->least || value > setting->most ||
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
