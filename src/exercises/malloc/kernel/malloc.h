/* A heap of 4 MiB, kept as a list of blocks in address order. */
#ifndef _MALLOC_H_
#define _MALLOC_H_

#include <pmap.h>

#define HEAP_BEGIN 0x80400000
#define HEAP_SIZE 0x400000

typedef LIST_ENTRY(MBlock) MBlock_LIST_entry_t;
LIST_HEAD(MBlock_list, MBlock);

/* A block's header. Its payload follows at once. */
struct MBlock {
	MBlock_LIST_entry_t mb_link;
	u_int size; /* of the payload alone */
	void *ptr;  /* equals `data`, which tells a header from other memory */
	u_int free; /* 1 or 0 */
	u_int padding;
	char data[];
};

#define MBLOCK_SIZE sizeof(struct MBlock)

/* The block before `block`. For the first one it is &mblock_list, which is no block. */
#define MBLOCK_PREV(block, link) ((struct MBlock *)(block)->link.le_prev)

extern struct MBlock_list mblock_list;

void malloc_init(void);
void *malloc(size_t size);
void free(void *p);

#endif
