/* The part of the allocator that the exercise provides. */
#include <buddy.h>

void buddy_init(void) {
	LIST_INIT(&buddy_free_list[0]);
	LIST_INIT(&buddy_free_list[1]);
	for (u_long address = BUDDY_PAGE_BASE; address < BUDDY_PAGE_END; address += 2 * PAGE_SIZE) {
		struct Page *low = pa2page(address), *high = low + 1;
		LIST_REMOVE(low, pp_link);
		LIST_REMOVE(high, pp_link);
		LIST_INSERT_HEAD(&buddy_free_list[1], low, pp_link);
	}
}
