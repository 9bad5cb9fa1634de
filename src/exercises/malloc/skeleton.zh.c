#include <malloc.h>

// 所有块（无论是否空闲），按地址排列。
struct MBlock_list mblock_list;

// 返回第一个足够大的空闲块的数据区。
void *malloc(size_t size) {
	// 在此编写代码。
	return NULL;
}

// 收回 malloc 分配出去的块。
void free(void *p) {
	// 在此编写代码。
}

// 已给出：堆最初是一个空闲块。
void malloc_init(void) {
	struct MBlock *whole = (struct MBlock *)HEAP_BEGIN;

	whole->size = HEAP_SIZE - MBLOCK_SIZE;
	whole->ptr = whole->data;
	whole->free = 1;
	LIST_INIT(&mblock_list);
	LIST_INSERT_HEAD(&mblock_list, whole, mb_link);
}
