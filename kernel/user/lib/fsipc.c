/* The client's side of the requests in fsreq.h. */
#include <fsreq.h>
#include <lib.h>

/* The page that carries a request. */
u_char fsipcbuf[PAGE_SIZE] __attribute__((aligned(PAGE_SIZE)));

/* Returns the server's answer. A page that comes with it is mapped at `va`, unless that is NULL. */
static int fsipc(u_int number, void *request, void *va, u_int *perm) {
	ipc_send(envs[1].env_id, number, request, PTE_D);
	return ipc_recv(NULL, va, perm);
}

int fsipc_open(const char *path, u_int mode, struct Fd *fd) {
	struct Fsreq_open *request = (void *)fsipcbuf;
	if (strlen(path) >= MAXPATHLEN)
		return -E_BAD_PATH;
	strcpy(request->req_path, path);
	request->req_omode = mode;
	return fsipc(FSREQ_OPEN, request, fd, NULL);
}

int fsipc_map(u_int file_id, u_int offset, void *va) {
	*(struct Fsreq_map *)fsipcbuf = (struct Fsreq_map){file_id, offset};
	return fsipc(FSREQ_MAP, fsipcbuf, va, NULL);
}

int fsipc_set_size(u_int file_id, u_int size) {
	*(struct Fsreq_set_size *)fsipcbuf = (struct Fsreq_set_size){file_id, size};
	return fsipc(FSREQ_SET_SIZE, fsipcbuf, NULL, NULL);
}

int fsipc_close(u_int file_id) {
	*(struct Fsreq_close *)fsipcbuf = (struct Fsreq_close){file_id};
	return fsipc(FSREQ_CLOSE, fsipcbuf, NULL, NULL);
}

int fsipc_dirty(u_int file_id, u_int offset) {
	*(struct Fsreq_dirty *)fsipcbuf = (struct Fsreq_dirty){file_id, offset};
	return fsipc(FSREQ_DIRTY, fsipcbuf, NULL, NULL);
}

/*
 * Sends FSREQ_REMOVE with the path, and returns the server's answer. Returns -E_BAD_PATH without
 * asking if the path is empty, or too long for the request.
 */
int fsipc_remove(const char *path) {
	/* Exercise 5.12: fsipc_remove */
	struct Fsreq_remove *removal = (void *)fsipcbuf;
	if (*path == '\0' || strlen(path) >= sizeof removal->req_path)
		return -E_BAD_PATH;
	strcpy(removal->req_path, path);
	return fsipc(FSREQ_REMOVE, removal, NULL, NULL);
	/* End of exercise. */
}

int fsipc_sync(void) {
	return fsipc(FSREQ_SYNC, fsipcbuf, NULL, NULL);
}
