/* What comes before and after buddy_init: the exercise's test kernel, with a prompt at its end. */
#include "monitor.h"

void monitor_check_memory(void) {
	if (npage < PPN(BUDDY_PAGE_END))
		panic("the buddy region needs 64 MiB of RAM, not %lu MiB", npage * PAGE_SIZE >> 20);
}

void monitor_main(void) {
	printk("buddy_init succeed!\n");
	monitor_local_test();
	monitor_run();
}
