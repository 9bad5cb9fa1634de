/* The part of the allocator that the exercise provides. */
#include <malloc.h>

extern struct MBlock_list mblock_list;

void malloc_init(void) {
	struct MBlock *whole = (struct MBlock *)HEAP_BEGIN;
	whole->size = HEAP_SIZE - MBLOCK_SIZE;
	whole->ptr = whole->data;
	whole->free = 1;
	LIST_INIT(&mblock_list);
	LIST_INSERT_HEAD(&mblock_list, whole, mb_link);
}
