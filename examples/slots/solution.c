#include <slots.h>

static int used[SLOT_COUNT];

void slot_init(void) {
}

void *slot_alloc(void) {
	for (int i = 0; i < SLOT_COUNT; i++) {
		if (!used[i]) {
			used[i] = 1;
			return slot_pool[i];
		}
	}
	return NULL;
}

void slot_free(void *slot) {
	used[((char *)slot - slot_pool[0]) / SLOT_BYTES] = 0;
}
