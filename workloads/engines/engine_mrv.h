/* The engine `mrv`: Weft, with amounts in counters that use multi-record values. */
#ifndef WEFT_ENGINES_ENGINE_MRV_H
#define WEFT_ENGINES_ENGINE_MRV_H

#include "engine_weft.h"

#define ENGINE_HAS_COUNTERS
#define ENGINE_LAYOUT LAYOUT_MRV

#endif
