/* The console as a descriptor. */
#include <lib.h>

#define CTRL_D 4
#define DELETE 127

/* Gives one key at a time, and echoes it unless it erases. Ctrl-D is the end of the input. */
static int cons_read(struct Fd *fd, void *buffer, u_int length, u_int offset) {
	if (length == 0)
		return 0;
	int key = syscall_cgetc();
	if (key == CTRL_D)
		return 0;
	if (key == '\r')
		key = '\n';
	if (key != '\b' && key != DELETE)
		syscall_putchar(key);
	*(char *)buffer = key;
	return 1;
}

static int cons_write(struct Fd *fd, const void *buffer, u_int length, u_int offset) {
	return syscall_print_cons(buffer, length) ?: length;
}

static int cons_close(struct Fd *fd) {
	return 0;
}

static int cons_stat(struct Fd *fd, struct Stat *status) {
	strcpy(status->st_name, "<cons>");
	return 0;
}

struct Dev devcons = {'c', "cons", cons_read, cons_write, cons_close, cons_stat};

int opencons(void) {
	struct Fd *fd;
	try(fd_alloc(&fd));
	try(syscall_mem_alloc(0, fd, PTE_D | PTE_LIBRARY));
	*fd = (struct Fd){.fd_dev_id = devcons.dev_id, .fd_omode = O_RDWR};
	return fd2num(fd);
}

int iscons(int number) {
	struct Fd *fd;
	return fd_lookup(number, &fd) ?: fd->fd_dev_id == devcons.dev_id;
}
