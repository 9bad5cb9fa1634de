/* Requests to the file server. The number is the message's value, and the struct its page. */
#ifndef MOS_FSREQ_H
#define MOS_FSREQ_H

#include <fs.h>
#include <types.h>

enum {
	FSREQ_OPEN,
	FSREQ_MAP,
	FSREQ_SET_SIZE,
	FSREQ_CLOSE,
	FSREQ_DIRTY,
	FSREQ_REMOVE,
	FSREQ_SYNC,
	MAX_FSREQNO,
};

struct Fsreq_open { char req_path[MAXPATHLEN]; u_int req_omode; };
struct Fsreq_map { int req_fileid; u_int req_offset; };
struct Fsreq_set_size { int req_fileid; u_int req_size; };
struct Fsreq_close { int req_fileid; };
struct Fsreq_dirty { int req_fileid; u_int req_offset; };
struct Fsreq_remove { char req_path[MAXPATHLEN]; };

#endif
