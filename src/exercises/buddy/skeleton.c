#include <buddy.h>
#include <pmap.h>

// Free blocks: [0] of 4 KiB, [1] of 8 KiB.
struct Page_list buddy_free_list[2];

// Store a block in *new; return its page count.
int buddy_alloc(u_int size, struct Page **new) {
	// Your code here.
	return -E_NO_MEM;
}

// Take back what buddy_alloc handed out.
void buddy_free(struct Page *pp, int npp) {
	// Your code here.
}

// Given: the region starts as 512 blocks of 8 KiB.
void buddy_init(void) {
	struct Page_list *list = &buddy_free_list[1];
	u_long pa = BUDDY_PAGE_BASE;

	LIST_INIT(&buddy_free_list[0]);
	LIST_INIT(list);
	for (; pa < BUDDY_PAGE_END; pa += 2 * PAGE_SIZE) {
		struct Page *low = pa2page(pa);
		LIST_REMOVE(low, pp_link);
		LIST_REMOVE(low + 1, pp_link);
		LIST_INSERT_HEAD(list, low, pp_link);
	}
}
