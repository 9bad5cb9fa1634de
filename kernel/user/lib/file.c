/* Files as descriptors. An open file's blocks are the server's own pages, mapped at fd2data. */
#include <lib.h>

#define FILE_OF(fd) (&((struct Filefd *)(fd))->f_file)
#define ID_OF(fd) (((struct Filefd *)(fd))->f_fileid)

/* Maps what is missing between two offsets. Another env may have made a shared file grow. */
static int map_missing(struct Fd *fd, u_int from, u_int to) {
	for (u_int offset = ROUNDDOWN(from, PAGE_SIZE); offset < to; offset += PAGE_SIZE) {
		char *page = (char *)fd2data(fd) + offset;
		if (!is_mapped(page))
			try(fsipc_map(ID_OF(fd), offset, page));
	}
	return 0;
}

/*
 * Takes the lowest unused descriptor, has the server open the file in it (fsipc_open), and maps
 * every page of the file from fd2data on (fsipc_map). Returns the descriptor's number, or the
 * error of the step that failed.
 */
int open(const char *path, int mode) {
	/* Exercise 5.9: open */
	struct Fd *fd;
	try(fd_alloc(&fd));
	try(fsipc_open(path, mode, fd));
	int error = map_missing(fd, 0, FILE_OF(fd)->f_size);
	if (error)
		fd_close(fd);
	return error ?: fd2num(fd);
	/* End of exercise. */
}

static int file_read(struct Fd *fd, void *buffer, u_int length, u_int offset) {
	u_int size = FILE_OF(fd)->f_size;
	if (offset >= size)
		return 0;
	length = MIN(length, size - offset);
	try(map_missing(fd, offset, offset + length));
	memcpy(buffer, (char *)fd2data(fd) + offset, length);
	return length;
}

static int file_write(struct Fd *fd, const void *buffer, u_int length, u_int offset) {
	if (offset > MAXFILESIZE || length > MAXFILESIZE - offset)
		return -E_NO_DISK;
	if (offset + length > FILE_OF(fd)->f_size)
		try(ftruncate(fd2num(fd), offset + length));
	try(map_missing(fd, offset, offset + length));
	memcpy((char *)fd2data(fd) + offset, buffer, length);
	return length;
}

/* The server cannot see which pages were written to, so all count that could have been. */
static int file_close(struct Fd *fd) {
	if ((fd->fd_omode & O_ACCMODE) != O_RDONLY) {
		for (u_int offset = 0; offset < FILE_OF(fd)->f_size; offset += PAGE_SIZE)
			fsipc_dirty(ID_OF(fd), offset);
	}
	return fsipc_close(ID_OF(fd));
}

static int file_stat(struct Fd *fd, struct Stat *status) {
	strcpy(status->st_name, FILE_OF(fd)->f_name);
	status->st_size = FILE_OF(fd)->f_size;
	status->st_isdir = FILE_OF(fd)->f_type == FTYPE_DIR;
	return 0;
}

struct Dev devfile = {'f', "file", file_read, file_write, file_close, file_stat};

static int find_file(int number, struct Fd **fd) {
	try(fd_lookup(number, fd));
	return (*fd)->fd_dev_id == devfile.dev_id ? 0 : -E_INVAL;
}

int read_map(int number, u_int offset, void **bytes) {
	struct Fd *fd;
	try(find_file(number, &fd));
	char *place = (char *)fd2data(fd) + offset;
	if (offset >= MAXFILESIZE || !is_mapped(place))
		return -E_NO_DISK;
	*bytes = place;
	return 0;
}

static int resize(struct Fd *fd, u_int old_size, u_int size) {
	try(fsipc_set_size(ID_OF(fd), size));
	FILE_OF(fd)->f_size = size;
	for (u_int offset = ROUND(size, PAGE_SIZE); offset < old_size; offset += PAGE_SIZE)
		try(syscall_mem_unmap(0, (char *)fd2data(fd) + offset));
	return map_missing(fd, MIN(old_size, size), size);
}

/* If the disk fills up, the file keeps its old size. */
int ftruncate(int number, u_int size) {
	struct Fd *fd;
	try(find_file(number, &fd));
	if (size > MAXFILESIZE)
		return -E_NO_DISK;
	u_int old_size = FILE_OF(fd)->f_size;
	int error = resize(fd, old_size, size);
	if (error)
		resize(fd, size, old_size);
	return error;
}

/* Has the server remove the file, and returns the result of fsipc_remove. */
int remove(const char *path) {
	/* Exercise 5.13: remove */
	return fsipc_remove(path);
	/* End of exercise. */
}

int sync(void) {
	return fsipc_sync();
}
