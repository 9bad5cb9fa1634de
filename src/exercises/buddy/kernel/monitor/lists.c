/* Reads the free lists. A walk ends at a wild pointer or at a block that it has met before. */
#include "monitor.h"

#define BLOCKS_PER_ROW 6
#define BLOCKS_SHOWN 24

struct Walk {
	int length;
	const char *damage; /* NULL when the list ends as it should */
	const struct Page *last_link;
	u_long first_blocks[BLOCKS_SHOWN];
};

static void walk_list(int index, struct Walk *walk) {
	u_char seen[REGION_PAGES / 8] = {0};
	walk->length = 0;
	walk->damage = NULL;
	for (const struct Page *page = LIST_FIRST(&buddy_free_list[index]); page != NULL;) {
		u_long address = monitor_address_of(page);
		u_int number = PPN(address - BUDDY_PAGE_BASE);
		walk->last_link = page;
		if (!in_region(address)) {
			walk->damage = "is no page of the buddy region";
			return;
		}
		if (seen[number / 8] & 1 << number % 8) {
			walk->damage = "leads back into the list";
			return;
		}
		seen[number / 8] |= 1 << number % 8;
		if (walk->length < BLOCKS_SHOWN)
			walk->first_blocks[walk->length] = address;
		walk->length++;
		page = *(struct Page **)((u_long)page + monitor_next_offset);
	}
}

int monitor_list_length(int index) {
	struct Walk walk;
	walk_list(index, &walk);
	return walk.length;
}

static void print_damage(int index, const struct Walk *walk) {
	if (walk->damage != NULL)
		printk("list %d is broken: the link 0x%08x %s\n",
		       index, walk->last_link, walk->damage);
}

void monitor_print_lists(void) {
	for (int index = 0; index < 2; index++) {
		struct Walk walk;
		walk_list(index, &walk);
		printk("list %d (%d KiB): %d free", index, 4 << index, walk.length);
		for (int i = 0; i < MIN(walk.length, BLOCKS_SHOWN); i++)
			printk("%s 0x%08lx", i % BLOCKS_PER_ROW == 0 ? "\n " : "",
			       walk.first_blocks[i]);
		if (walk.length > BLOCKS_SHOWN)
			printk("\n  and %d more", walk.length - BLOCKS_SHOWN);
		printk("\n");
		print_damage(index, &walk);
	}
}

static int print_totals(const char *label, int small, int large) {
	int kib = small * 4 + large * 8;
	printk("%-10s %4d KiB: %d of 4 KiB, %d of 8 KiB\n", label, kib, small, large);
	return kib;
}

void monitor_print_stats(void) {
	int live[3] = {0};
	for (u_long address = BUDDY_PAGE_BASE; address < BUDDY_PAGE_END; address += PAGE_SIZE)
		live[monitor_live_pages(address)]++;

	struct Walk small, large;
	walk_list(0, &small);
	walk_list(1, &large);
	int kib = print_totals("allocated", live[1], live[2]);
	kib += print_totals("free", small.length, large.length);
	if (kib != REGION_PAGES * 4)
		printk("these add up to %d KiB, but the region has %d KiB\n",
		       kib, REGION_PAGES * 4);
	print_damage(0, &small);
	print_damage(1, &large);
}
