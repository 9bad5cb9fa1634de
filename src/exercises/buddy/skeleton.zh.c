#include <buddy.h>
#include <pmap.h>

// 空闲块：[0] 为 4 KiB，[1] 为 8 KiB。
struct Page_list buddy_free_list[2];

// 把分配到的块写入 *new，返回其页数。
int buddy_alloc(u_int size, struct Page **new) {
	// 在此编写你的代码。
	return -E_NO_MEM;
}

// 回收 buddy_alloc 分配出去的块。
void buddy_free(struct Page *pp, int npp) {
	// 在此编写你的代码。
}

// 已提供：初始时整个区域是 512 个 8 KiB 块。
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
