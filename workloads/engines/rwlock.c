#include "engine_rwlock.h"

padded_rwlock engine_rwlock = {PTHREAD_RWLOCK_INITIALIZER};
