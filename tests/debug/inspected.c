/* Something of each kind that a debugger shows: types, scopes, recursion and inlining. */
#include "guest.h"

enum colour { RED, GREEN = 5, BLUE = -2 };
struct node {
	struct node *next;
	short weight;
	unsigned flags : 3;
	int slope : 5;
	union {
		u32 word;
		u8 bytes[4];
	} as;
};

struct node nodes[3];
const char *greeting = "hello";

static inline int scale(int value, int factor) {
	int product = value * factor;
	return product + nodes[1].weight;
}

static NOINLINE int depth(struct node *node, int so_far) {
	if (node == 0)
		return so_far;
	int below = depth(node->next, so_far + 1);
	node->as.word += below;
	return below + node->weight;
}

static NOINLINE u64 widen(u32 low, signed char sign, enum colour colour, short a, int b) {
	u64 wide = (u64)low << 20;
	wide += sign + colour + a + b;
	return wide;
}

static NOINLINE void link(int count) {
	static int calls;
	for (int i = 0; i < count; i++) {
		struct node fresh = {i ? &nodes[i - 1] : 0, -i, i + 4, -3 - i};
		fresh.as.word = scale(i, count);
		nodes[i] = fresh;
	}
	calls++;
}

void main(void) {
	int totals[2] = {7, 8};
	link(3);
	totals[0] = depth(&nodes[2], 0);
	{
		u64 wide = widen(0x80000001, -7, BLUE, totals[0], totals[1]);
		totals[1] = wide >> 24;
	}
	report(greeting, totals[0] + totals[1]);
}
