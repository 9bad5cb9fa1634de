/* The tree's LIST_INSERT_AFTER as a function, for a link that is not the node's first field. */
#include <types.h>
#include <queue.h>

struct MoslabNode {
	/* With this, a macro that spells out struct Page's link still compiles, and is judged. */
	LIST_ENTRY(MoslabNode) pp_link;
	LIST_ENTRY(MoslabNode) link;
};

void moslab_insert_after(struct MoslabNode *listelm, struct MoslabNode *elm) {
	LIST_INSERT_AFTER(listelm, elm, link);
}
