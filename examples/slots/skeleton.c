#include <slots.h>

void slot_init(void) {
}

void *slot_alloc(void) {
	return NULL;
}

void slot_free(void *slot) {
}
