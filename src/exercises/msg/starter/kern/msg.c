/* The blocks that hold messages. */
#include <msg.h>

struct Msg msgs[NMSG];
struct Msg_list msg_free_list;

void msg_init(void) {
	TAILQ_INIT(&msg_free_list);
	for (struct Msg *msg = msgs; msg < msgs + NMSG; msg++)
		TAILQ_INSERT_TAIL(&msg_free_list, msg, msg_link);
}

u_int msg2id(struct Msg *msg) {
	return (msg - msgs) + NMSG * msg->msg_tier;
}
