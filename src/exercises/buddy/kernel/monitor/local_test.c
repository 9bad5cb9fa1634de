/* The exercise's local test. A wrong answer is reported rather than panicked on. */
#include "monitor.h"

#define FAILED "Buddy page test failed: "

static int take(int npp, struct Page **new) {
	*new = NULL;
	int result = monitor_take(npp * PAGE_SIZE, new);
	if (result != npp)
		printk(FAILED "buddy_alloc(%d) returned %d, not %d\n",
		       npp * PAGE_SIZE, result, npp);
	else if (monitor_address_of(*new) == NO_ADDRESS)
		printk(FAILED "buddy_alloc(%d) stored no page in *new\n", npp * PAGE_SIZE);
	else
		return 1;
	return 0;
}

static void split_and_merge(void) {
	struct Page *first, *second;
	if (!take(1, &first) || !take(1, &second))
		return;
	u_long low = monitor_address_of(first), high = monitor_address_of(second);
	if (high != low + PAGE_SIZE) {
		printk(FAILED "the second block, 0x%08lx, does not follow 0x%08lx\n", high, low);
		return;
	}
	monitor_give_back(first, 1);
	monitor_give_back(second, 1);
	if (!take(2, &first))
		return;
	monitor_give_back(first, 2);
	printk("Buddy page test passed!\n");
}

void monitor_local_test(void) {
	/* The test expects a split, so any free 4 KiB blocks are set aside. */
	int loose = monitor_list_length(0), held = 0;
	struct Page *aside[loose + 1];
	while (held < loose && take(1, &aside[held]))
		held++;
	if (held == loose)
		split_and_merge();
	while (held > 0)
		monitor_give_back(aside[--held], 1);
}
