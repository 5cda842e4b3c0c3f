/* The engine `phases`: Weft, with amounts in counters that use phase reconciliation. */
#ifndef WEFT_ENGINES_ENGINE_PHASES_H
#define WEFT_ENGINES_ENGINE_PHASES_H

#include "engine_weft.h"

#define ENGINE_HAS_COUNTERS
#define ENGINE_LAYOUT LAYOUT_PHASES

#endif
