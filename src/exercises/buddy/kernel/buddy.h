/* The buddy allocator: blocks of 4 and 8 KiB from the top 4 MiB of RAM. */
#ifndef MOS_BUDDY_H
#define MOS_BUDDY_H

#include <pmap.h>

#define BUDDY_PAGE_BASE 0x03C00000
#define BUDDY_PAGE_END 0x04000000

/* Free blocks, each by its lowest page: [0] holds those of 4 KiB, [1] those of 8 KiB. */
extern struct Page_list buddy_free_list[2];

void buddy_init(void);

/* For 1 to 8192 bytes: stores a block in *new and returns its page count, or -E_NO_MEM. */
int buddy_alloc(u_int size, struct Page **new);

/* Takes back exactly what one buddy_alloc gave. */
void buddy_free(struct Page *pp, int npp);

#endif
