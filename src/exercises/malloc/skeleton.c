#include <malloc.h>

// Every block, free or not, in address order.
struct MBlock_list mblock_list;

// Return the payload of the first block that fits.
void *malloc(size_t size) {
	// Your code here.
	return NULL;
}

// Take back what malloc handed out.
void free(void *p) {
	// Your code here.
}

// Given: the heap starts as one free block.
void malloc_init(void) {
	struct MBlock *whole = (struct MBlock *)HEAP_BEGIN;

	whole->size = HEAP_SIZE - MBLOCK_SIZE;
	whole->ptr = whole->data;
	whole->free = 1;
	LIST_INIT(&mblock_list);
	LIST_INSERT_HEAD(&mblock_list, whole, mb_link);
}
