/* The file server. It takes one request at a time, and answers each with ipc_send. */
#include <fsreq.h>

#include "serv.h"

#define MAXOPEN 1024
#define FILEVA 0x60000000 /* the descriptors' pages */
#define REQVA 0x0ffff000  /* the page of the request at hand */
#define SHARED (PTE_D | PTE_LIBRARY)

/* An open file. It is in use while some client maps its descriptor's page. */
struct Open {
	struct File *o_file;
	u_int o_fileid;
	int o_mode;
	struct Filefd *o_ff;
};

struct Open opentab[MAXOPEN];

void serve_init(void) {
	for (u_int id = 0; id < MAXOPEN; id++)
		opentab[id] = (struct Open){.o_fileid = id, .o_ff = (void *)FILEVA + id * PAGE_SIZE};
}

/* Gives an unused entry, with a fresh page for its descriptor. */
int open_alloc(struct Open **open) {
	for (*open = opentab; *open < opentab + MAXOPEN; ++*open) {
		if (pageref((*open)->o_ff) <= 1)
			return syscall_mem_alloc(0, (*open)->o_ff, SHARED);
	}
	return -E_MAX_OPEN;
}

int open_lookup(u_int client, u_int id, struct Open **open) {
	if (id >= MAXOPEN || pageref(opentab[id].o_ff) <= 1)
		return -E_INVAL;
	*open = opentab + id;
	return 0;
}

static int find_or_create(char *path, u_int mode, struct File **file) {
	if (mode & O_CREAT) {
		int error = file_create(path, file);
		if (!error && mode & O_MKDIR)
			(*file)->f_type = FTYPE_DIR;
		if (error != -E_FILE_EXISTS || mode & O_EXCL)
			return error;
	}
	try(file_open(path, file));
	if (!(mode & O_TRUNC))
		return 0;
	return (*file)->f_type == FTYPE_DIR ? -E_INVAL : file_set_size(*file, 0);
}

/* The answer carries the descriptor's page. */
void serve_open(u_int client, struct Fsreq_open *request) {
	struct Open *open;
	u_int mode = request->req_omode;
	int error = open_alloc(&open) ?: find_or_create(request->req_path, mode, &open->o_file);
	if (error)
		return ipc_send(client, error, NULL, 0);
	open->o_mode = mode;
	open->o_ff->f_fd = (struct Fd){.fd_dev_id = devfile.dev_id, .fd_omode = mode};
	open->o_ff->f_fileid = open->o_fileid;
	open->o_ff->f_file = *open->o_file;
	ipc_send(client, 0, open->o_ff, SHARED);
}

/* The answer carries the block's page in the cache. */
void serve_map(u_int client, struct Fsreq_map *request) {
	struct Open *open;
	void *page;
	int error = open_lookup(client, request->req_fileid, &open);
	if (!error)
		error = file_get_block(open->o_file, request->req_offset / BLOCK_SIZE, &page);
	ipc_send(client, error, error ? NULL : page, error ? 0 : SHARED);
}

void serve_set_size(u_int client, struct Fsreq_set_size *request) {
	struct Open *open;
	int error = open_lookup(client, request->req_fileid, &open);
	ipc_send(client, error ?: file_set_size(open->o_file, request->req_size), NULL, 0);
}

void serve_close(u_int client, struct Fsreq_close *request) {
	struct Open *open;
	int error = open_lookup(client, request->req_fileid, &open);
	if (!error)
		file_close(open->o_file);
	ipc_send(client, error, NULL, 0);
}

void serve_dirty(u_int client, struct Fsreq_dirty *request) {
	struct Open *open;
	int error = open_lookup(client, request->req_fileid, &open);
	ipc_send(client, error ?: file_dirty(open->o_file, request->req_offset), NULL, 0);
}

/* Removes the file (file_remove), and sends the client that result, without a page. */
void serve_remove(u_int client, struct Fsreq_remove *request) {
	/* Exercise 5.11: serve_remove */
	ipc_send(client, file_remove(request->req_path), NULL, 0);
	/* End of exercise. */
}

void serve_sync(u_int client, void *unused) {
	fs_sync();
	ipc_send(client, 0, NULL, 0);
}

void *serve_table[MAX_FSREQNO] = {
	[FSREQ_OPEN] = serve_open,
	[FSREQ_MAP] = serve_map,
	[FSREQ_SET_SIZE] = serve_set_size,
	[FSREQ_CLOSE] = serve_close,
	[FSREQ_DIRTY] = serve_dirty,
	[FSREQ_REMOVE] = serve_remove,
	[FSREQ_SYNC] = serve_sync,
};

void serve(void) {
	for (void *request = (void *)REQVA;; panic_on(syscall_mem_unmap(0, request))) {
		u_int client, number = ipc_recv(&client, request, NULL);
		if (number >= MAX_FSREQNO || serve_table[number] == NULL || !is_mapped(request)) {
			debugf("file server: env %x sent the bad request %u\n", client, number);
			continue;
		}
		void (*handler)(u_int, void *) = serve_table[number];
		handler(client, request);
	}
}

int main(void) {
	_Static_assert(sizeof(struct File) == FILE_STRUCT_SIZE, "entries must fill a block");
	serve_init();
	fs_init();
	serve();
	return 0;
}
