#include <slots.h>

char slot_pool[SLOT_COUNT][SLOT_BYTES] __attribute__((aligned(SLOT_BYTES)));
