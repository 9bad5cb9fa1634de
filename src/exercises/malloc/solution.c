/* Our solution to the exercise. A submission is linked in its place and never sees it. */
#include <malloc.h>

void *malloc(size_t size) {
	struct MBlock *block;
	size = ROUND(size, 8);
	LIST_FOREACH (block, &mblock_list, mb_link) {
		if (block->free && block->size >= size)
			break;
	}
	if (block == NULL)
		return NULL;

	if (block->size - size >= MBLOCK_SIZE + 8) {
		struct MBlock *rest = (struct MBlock *)(block->data + size);
		rest->size = block->size - size - MBLOCK_SIZE;
		rest->ptr = rest->data;
		rest->free = 1;
		LIST_INSERT_AFTER(block, rest, mb_link);
		block->size = size;
	}
	block->free = 0;
	return block->data;
}

static void join_with_next(struct MBlock *block) {
	struct MBlock *next = LIST_NEXT(block, mb_link);
	if (next != NULL && next->free && block->free) {
		block->size += MBLOCK_SIZE + next->size;
		LIST_REMOVE(next, mb_link);
	}
}

void free(void *p) {
	if ((u_long)p < HEAP_BEGIN + MBLOCK_SIZE || (u_long)p >= HEAP_BEGIN + HEAP_SIZE)
		return;
	struct MBlock *block = (struct MBlock *)p - 1;
	if (block->ptr != p)
		return;

	block->free = 1;
	join_with_next(block);
	if (block != LIST_FIRST(&mblock_list))
		join_with_next(MBLOCK_PREV(block, mb_link));
}
