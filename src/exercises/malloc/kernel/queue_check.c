/* Tries a checkout's LIST_INSERT_AFTER by itself, to tell a fault of the homework from malloc's. */
#include <pmap.h>

/* The homework uses the macro only with this name, so some copies work with no other. */
struct Node {
	LIST_ENTRY(Node) pp_link;
};

static int linked(struct Node *first, struct Node *second) {
	return first->pp_link.le_next == second &&
	       second->pp_link.le_prev == &first->pp_link.le_next;
}

int mos_insert_after_works(void) {
	struct Node nodes[3], *first = &nodes[0], *middle = &nodes[1], *last = &nodes[2];
	first->pp_link.le_next = NULL;
	LIST_INSERT_AFTER(first, last, pp_link);
	if (!linked(first, last) || last->pp_link.le_next != NULL)
		return 0;
	LIST_INSERT_AFTER(first, middle, pp_link);
	return linked(first, middle) && linked(middle, last);
}
