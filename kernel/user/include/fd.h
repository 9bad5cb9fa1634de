/* Descriptors. Each has a page of its own, and 4 MiB of addresses for its data. */
#ifndef MOS_FD_H
#define MOS_FD_H

#include <fs.h>
#include <mmu.h>

#define MAXFD 32
#define FILEBASE 0x60000000
#define FDTABLE (FILEBASE - PDMAP)
#define INDEX2FD(number) (FDTABLE + (number) * PAGE_SIZE)
#define INDEX2DATA(number) (FILEBASE + (number) * PDMAP)

/* A descriptor is open while its page is mapped. Children and copies share the page. */
struct Fd {
	u_int fd_dev_id;
	u_int fd_offset;
	u_int fd_omode;
};

/* The page of an open file, which the file server fills in. */
struct Filefd {
	struct Fd f_fd;
	u_int f_fileid;
	struct File f_file;
};

struct Stat {
	char st_name[MAXNAMELEN];
	u_int st_size;
	u_int st_isdir;
	struct Dev *st_dev;
};

/* A kind of descriptor. Reading and writing return the number of bytes moved. */
struct Dev {
	int dev_id;
	char *dev_name;
	int (*dev_read)(struct Fd *fd, void *buffer, u_int length, u_int offset);
	int (*dev_write)(struct Fd *fd, const void *buffer, u_int length, u_int offset);
	int (*dev_close)(struct Fd *fd);
	int (*dev_stat)(struct Fd *fd, struct Stat *status);
	int (*dev_seek)(struct Fd *fd, u_int offset);
};

extern struct Dev devcons, devfile, devpipe;

/* Finds the lowest unused descriptor, without mapping it, or returns -E_MAX_OPEN. */
int fd_alloc(struct Fd **fd);
void fd_close(struct Fd *fd);

/* Both return -E_INVAL if there is no such thing. */
int fd_lookup(int number, struct Fd **fd);
int dev_lookup(int id, struct Dev **dev);

int fd2num(struct Fd *fd);
int num2fd(int number);
void *fd2data(struct Fd *fd);

#endif
