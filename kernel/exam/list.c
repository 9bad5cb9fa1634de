/*
 * LIST_INSERT_AFTER is homework, and a build can quote any header that it reads. So the queue.h of a
 * lone file calls this function in its place.
 */
#include <queue.h>

struct Links {
	char *next, **previous;
};

/* `anchor` is the link field of a node, and `offset` is where that field lies in `node`. */
void mos_list_insert_after(struct Links *anchor, char *node, size_t offset) {
	struct Links *links = (struct Links *)(node + offset);
	links->next = anchor->next;
	if (anchor->next)
		((struct Links *)(anchor->next + offset))->previous = &links->next;
	anchor->next = node;
	links->previous = &anchor->next;
}
