/* What all kinds of descriptor have in common. */
#include <lib.h>

static struct Dev *const devices[] = {
	&devcons,
	&devfile,
#if LAB >= 6
	&devpipe,
#endif
};

int dev_lookup(int id, struct Dev **dev) {
	for (u_int i = 0; i < sizeof devices / sizeof *devices; i++) {
		*dev = devices[i];
		if (devices[i]->dev_id == id)
			return 0;
	}
	*dev = NULL;
	return -E_INVAL;
}

int num2fd(int number) {
	return INDEX2FD(number);
}

int fd2num(struct Fd *fd) {
	return VPN(fd) - VPN(FDTABLE);
}

void *fd2data(struct Fd *fd) {
	return (void *)INDEX2DATA(fd2num(fd));
}

int fd_lookup(int number, struct Fd **fd) {
	if (number < 0 || number >= MAXFD || !is_mapped((void *)INDEX2FD(number)))
		return -E_INVAL;
	*fd = (struct Fd *)INDEX2FD(number);
	return 0;
}

int fd_alloc(struct Fd **fd) {
	for (int number = 0; number < MAXFD; number++) {
		*fd = (struct Fd *)INDEX2FD(number);
		if (!is_mapped(*fd))
			return 0;
	}
	return -E_MAX_OPEN;
}

/* Unmaps the descriptor, and then whatever is left of its data. */
void fd_close(struct Fd *fd) {
	char *data = fd2data(fd);
	panic_on(syscall_mem_unmap(0, fd));
	if (!(vpd[PDX(data)] & PTE_V))
		return;
	for (char *page = data; page < data + PDMAP; page += PAGE_SIZE) {
		if (vpt[VPN(page)] & PTE_V)
			panic_on(syscall_mem_unmap(0, page));
	}
}

static int find_open(int number, struct Fd **fd, struct Dev **dev) {
	return fd_lookup(number, fd) ?: dev_lookup((*fd)->fd_dev_id, dev);
}

int close(int number) {
	struct Fd *fd;
	struct Dev *dev;
	try(find_open(number, &fd, &dev));
	int result = dev->dev_close(fd);
	fd_close(fd);
	return result;
}

void close_all(void) {
	for (int number = 0; number < MAXFD; number++)
		close(number);
}

static int share_page(void *from, void *to) {
	return syscall_mem_map(0, from, 0, to, vpt[VPN(from)] & (PTE_D | PTE_LIBRARY));
}

static int share_data(struct Fd *from, struct Fd *to) {
	char *old_data = fd2data(from), *new_data = fd2data(to);
	if (!(vpd[PDX(old_data)] & PTE_V))
		return 0;
	for (u_int offset = 0; offset < PDMAP; offset += PAGE_SIZE) {
		if (vpt[VPN(old_data + offset)] & PTE_V)
			try(share_page(old_data + offset, new_data + offset));
	}
	return 0;
}

/*
 * Closes `new_number`, makes it a second name for `old_number`, and returns it. The descriptor is
 * mapped after its data, or else a pipe could look closed to another env for a moment.
 */
int dup(int old_number, int new_number) {
	struct Fd *old, *new = (struct Fd *)INDEX2FD(new_number);
	try(fd_lookup(old_number, &old));
	if (new_number < 0 || new_number >= MAXFD)
		return -E_INVAL;
	if (new == old)
		return new_number;
	close(new_number);
	int error = share_data(old, new) ?: share_page(old, new);
	if (error)
		fd_close(new);
	return error ?: new_number;
}

/*
 * Has the device read at most `length` bytes at the descriptor's offset, moves the offset past
 * those that came, and returns their number or the device's error. It writes nothing else to
 * `buffer`. Returns -E_INVAL if the descriptor is not open, or its access mode is O_WRONLY.
 */
int read(int number, void *buffer, u_int length) {
	/* Exercise 5.10: read */
	struct Fd *fd;
	struct Dev *dev;
	try(find_open(number, &fd, &dev));
	if ((fd->fd_omode & O_ACCMODE) == O_WRONLY)
		return -E_INVAL;
	int got = dev->dev_read(fd, buffer, length, fd->fd_offset);
	if (got > 0)
		fd->fd_offset += got;
	return got;
	/* End of exercise. */
}

int readn(int number, void *buffer, u_int length) {
	u_int done = 0;
	while (done < length) {
		int count = read(number, (char *)buffer + done, length - done);
		if (count <= 0)
			return count ?: done;
		done += count;
	}
	return done;
}

int write(int number, const void *buffer, u_int length) {
	struct Fd *fd;
	struct Dev *dev;
	try(find_open(number, &fd, &dev));
	if ((fd->fd_omode & O_ACCMODE) == O_RDONLY)
		return -E_INVAL;
	int written = dev->dev_write(fd, buffer, length, fd->fd_offset);
	if (written > 0)
		fd->fd_offset += written;
	return written;
}

int seek(int number, u_int offset) {
	struct Fd *fd;
	try(fd_lookup(number, &fd));
	fd->fd_offset = offset;
	return 0;
}

int fstat(int number, struct Stat *status) {
	struct Fd *fd;
	struct Dev *dev;
	try(find_open(number, &fd, &dev));
	memset(status, 0, sizeof *status);
	status->st_dev = dev;
	return dev->dev_stat(fd, status);
}

int stat(const char *path, struct Stat *status) {
	int number = open(path, O_RDONLY);
	if (number < 0)
		return number;
	int result = fstat(number, status);
	close(number);
	return result;
}
