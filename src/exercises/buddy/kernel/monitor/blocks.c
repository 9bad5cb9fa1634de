/* Remembers what the allocator handed out, so that a block can be freed by its address alone. */
#include "monitor.h"

/* The page count of each live block, at the index of its lowest page. */
static u_char live_pages[REGION_PAGES];

u_long monitor_address_of(const struct Page *page) {
	u_long offset = (u_long)page - (u_long)pages;
	u_long number = offset / monitor_page_bytes;
	return offset % monitor_page_bytes == 0 && number < npage ? number * PAGE_SIZE : NO_ADDRESS;
}

struct Page *monitor_page_at(u_long address) {
	return (struct Page *)((u_long)pages + PPN(address) * monitor_page_bytes);
}

int monitor_live_pages(u_long address) {
	return in_region(address) ? live_pages[PPN(address - BUDDY_PAGE_BASE)] : 0;
}

static void record(const struct Page *page, int npp) {
	u_long address = monitor_address_of(page);
	if (in_region(address))
		live_pages[PPN(address - BUDDY_PAGE_BASE)] = npp;
}

int monitor_take(u_int size, struct Page **new) {
	int npp = buddy_alloc(size, new);
	if (npp == 1 || npp == 2)
		record(*new, npp);
	return npp;
}

void monitor_give_back(struct Page *pp, int npp) {
	buddy_free(pp, npp);
	record(pp, 0);
}
