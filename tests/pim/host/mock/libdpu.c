/* Runs a DPU's program as a module of this process. The DPUs take turns at its variables, and
 * between launches each has a copy of those that the host can reach. */
#include "dpu.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

static struct variable {
    const char *name;
    void *address;
    size_t bytes;
    uint8_t *copies;
} variables[] = {{.name = DPU_MRAM_HEAP_POINTER_NAME}, {.name = "weft_upmem_arena"},
                 {.name = "weft_upmem_layout"},        {.name = "weft_upmem_config"},
                 {.name = "weft_upmem_launch"},        {0}};

static void *module;
static bool is_allocated;
bool mock_next_launch_faults;

const char *dpu_error_to_string(dpu_error_t error)
{
    return error == DPU_ERR_DPU_FAULT ? "a fault" : "refused by the mock";
}

static void unload(void)
{
    for (struct variable *next = variables; next->name; next++) {
        free(next->copies);
        *next = (struct variable){.name = next->name};
    }
    if (module)
        dlclose(module);
    module = NULL;
}

dpu_error_t dpu_alloc(uint32_t count, const char *profile, struct dpu_set_t *set)
{
    if (is_allocated || count > MOCK_DPUS || strcmp(profile, "backend=hw") != 0)
        return DPU_ERR_ALLOCATION;
    is_allocated = true;
    *set = (struct dpu_set_t){0, count};
    return DPU_OK;
}

dpu_error_t dpu_free(struct dpu_set_t set)
{
    (void)set;
    unload();
    is_allocated = false;
    return DPU_OK;
}

/* Only the layout and the configuration have a first value that the host may count on. */
dpu_error_t dpu_load(struct dpu_set_t set, const char *path, void *program)
{
    (void)program;
    unload();
    module = dlopen(path, RTLD_NOW);
    if (!module)
        return DPU_ERR_ELF_NO_SUCH_FILE;
    for (struct variable *next = variables; next->name; next++) {
        Dl_info info;
        ElfW(Sym) * symbol;
        next->address = dlsym(module, next->name);
        if (!next->address || !dladdr1(next->address, &info, (void **)&symbol, RTLD_DL_SYMENT))
            continue;
        next->bytes = symbol->st_size;
        next->copies = malloc(set.count * next->bytes);
        if (!next->copies)
            abort();
        memset(next->copies, 0xCD, set.count * next->bytes);
        if (strcmp(next->name, "weft_upmem_layout") == 0 ||
            strcmp(next->name, "weft_upmem_config") == 0)
            memcpy(next->copies, next->address, next->bytes);
    }
    return DPU_OK;
}

static dpu_error_t find(struct dpu_set_t set, const char *symbol, uint32_t offset, size_t bytes,
                        uint8_t **place)
{
    const struct variable *found = variables;
    while (found->name && strcmp(found->name, symbol) != 0)
        found++;
    if (!found->copies)
        return DPU_ERR_UNKNOWN_SYMBOL;
    const size_t unit = found == variables ? 8 : 4;
    if (set.count != 1 || (offset | bytes) % unit != 0 || offset + bytes > found->bytes)
        return DPU_ERR_INVALID_SYMBOL_ACCESS;
    *place = found->copies + set.first * found->bytes + offset;
    return DPU_OK;
}

dpu_error_t dpu_copy_to(struct dpu_set_t set, const char *symbol, uint32_t offset, const void *from,
                        size_t bytes)
{
    uint8_t *place;
    const dpu_error_t error = find(set, symbol, offset, bytes, &place);
    if (error == DPU_OK)
        memcpy(place, from, bytes);
    return error;
}

dpu_error_t dpu_copy_from(struct dpu_set_t set, const char *symbol, uint32_t offset, void *to,
                          size_t bytes)
{
    uint8_t *place;
    const dpu_error_t error = find(set, symbol, offset, bytes, &place);
    if (error == DPU_OK)
        memcpy(to, place, bytes);
    return error;
}

dpu_error_t dpu_launch(struct dpu_set_t set, dpu_launch_policy_t policy)
{
    (void)policy;
    int (*start)(void) = (int (*)(void))dlsym(module, "main");
    const uint32_t *tasklets = dlsym(module, "mock_tasklets");
    uint32_t *tasklet = dlsym(module, "mock_tasklet");
    for (size_t dpu = 0; dpu < set.count; dpu++) {
        for (const struct variable *next = variables; next->name; next++)
            memcpy(next->address, next->copies + dpu * next->bytes, next->bytes);
        for (*tasklet = 0; *tasklet < *tasklets; ++*tasklet)
            start();
        for (const struct variable *next = variables; next->name; next++)
            memcpy(next->copies + dpu * next->bytes, next->address, next->bytes);
    }
    const bool faults = mock_next_launch_faults;
    mock_next_launch_faults = false;
    return faults ? DPU_ERR_DPU_FAULT : DPU_OK;
}
