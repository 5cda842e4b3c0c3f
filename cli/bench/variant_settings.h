/* From --engine, --threads, --seed and --set to the lists of settings that weft/gpu.h takes. */
#ifndef CLI_BENCH_VARIANT_SETTINGS_H
#define CLI_BENCH_VARIANT_SETTINGS_H

#include "variants.h"

/* These two return a new object, with a member for each setting that is not left to the library.
 * `threads` is 0 for as many as suit the device. */
json_t *device_settings(const bench_options *options, unsigned threads);
json_t *variant_settings(const variant *self, const bench_options *options,
                         const weft_gpu_info *device, const portable_data *data, unsigned threads);

/* Such an object as text. Release it with free(). */
char *settings_text(json_t *settings);

#endif
