/* Messages that wait in the receiver's queue. */
#ifndef MOS_MSG_H
#define MOS_MSG_H

#include <queue.h>
#include <types.h>

/* An id is tier * NMSG + the block's index in `msgs`. */
#define NMSG 32
#define MSGX(id) ((id) % NMSG)

enum { MSG_FREE, MSG_SENT, MSG_RECV };

struct Msg {
	TAILQ_ENTRY(Msg) msg_link;
	u_int msg_tier; /* how often the block has been taken */
	u_int msg_status;
	u_int msg_value, msg_from, msg_perm;
	struct Page *msg_page;
};

TAILQ_HEAD(Msg_list, Msg);

extern struct Msg msgs[NMSG];
extern struct Msg_list msg_free_list;

/* Boot calls it after env_init. */
void msg_init(void);
u_int msg2id(struct Msg *msg);

#endif
