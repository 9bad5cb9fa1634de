/* Our solution to the exercise. A submission is linked in its place and never sees it. */
#include <buddy.h>

/* Which pages are on buddy_free_list[0], so that freeing needs no walk of the list. */
static u_char is_free_half[(BUDDY_PAGE_END - BUDDY_PAGE_BASE) / PAGE_SIZE];

#define IS_FREE_HALF(page) is_free_half[(page) - pages - PPN(BUDDY_PAGE_BASE)]

static void list_half(struct Page *half) {
	LIST_INSERT_HEAD(&buddy_free_list[0], half, pp_link);
	IS_FREE_HALF(half) = 1;
}

static void unlist(struct Page *block) {
	LIST_REMOVE(block, pp_link);
	IS_FREE_HALF(block) = 0;
}

int buddy_alloc(u_int size, struct Page **new) {
	if (size == 0 || size > 2 * PAGE_SIZE)
		return -E_INVAL;

	int npp = size > PAGE_SIZE ? 2 : 1;
	struct Page *block = LIST_FIRST(&buddy_free_list[npp - 1]);
	if (block == NULL && npp == 1) {
		block = LIST_FIRST(&buddy_free_list[1]);
		if (block != NULL)
			list_half(block + 1);
	}
	if (block == NULL)
		return -E_NO_MEM;

	unlist(block);
	*new = block;
	return npp;
}

void buddy_free(struct Page *pp, int npp) {
	if (npp == 1) {
		/* Buddies differ only in the lowest bit of their page numbers. */
		struct Page *buddy = &pages[page2ppn(pp) ^ 1];
		if (!IS_FREE_HALF(buddy)) {
			list_half(pp);
			return;
		}
		unlist(buddy);
		pp = MIN(pp, buddy);
	}
	LIST_INSERT_HEAD(&buddy_free_list[1], pp, pp_link);
}
