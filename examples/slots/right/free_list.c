// Each free slot holds the address of the next.
#include <slots.h>

static void *first;

void slot_init(void) {
	for (int i = 0; i < SLOT_COUNT; i++) {
		slot_free(slot_pool[i]);
	}
}

void *slot_alloc(void) {
	void *slot = first;
	if (slot != NULL) {
		first = *(void **)slot;
	}
	return slot;
}

void slot_free(void *slot) {
	*(void **)slot = first;
	first = slot;
}
