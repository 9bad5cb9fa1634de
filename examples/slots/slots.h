#ifndef SLOTS_H
#define SLOTS_H

#include <types.h>

#define SLOT_COUNT 6
#define SLOT_BYTES 64

extern char slot_pool[SLOT_COUNT][SLOT_BYTES];

void slot_init(void);
void *slot_alloc(void);
void slot_free(void *slot);

#endif
