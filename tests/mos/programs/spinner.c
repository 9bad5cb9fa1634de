/* Waits for a flag that nobody sets. */
#include <lib.h>

static volatile int ready;

static void wait_until_ready(void) {
	while (!ready)
		continue;
}

int main(void) {
	wait_until_ready();
	return 0;
}
