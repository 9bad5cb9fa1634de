/* The disk driver. It polls, and reaches the registers in malta.h through system calls. */
#include <malta.h>

#include "serv.h"

static void wait_ide_ready(void) {
	for (uint8_t status;; syscall_yield()) {
		panic_on(syscall_read_dev(&status, MALTA_IDE_STATUS, 1));
		if (!(status & MALTA_IDE_BUSY))
			return;
	}
}

/* Exercise 5.3: ide_read */
static void set_register(u_int address, uint8_t value) {
	panic_on(syscall_write_dev(&value, address, 1));
}

static void start_transfer(u_int disk, u_int sector, uint8_t command) {
	user_assert(disk < 2);
	wait_ide_ready();
	set_register(MALTA_IDE_NSECT, 1);
	set_register(MALTA_IDE_LBAL, sector);
	set_register(MALTA_IDE_LBAM, sector >> 8);
	set_register(MALTA_IDE_LBAH, sector >> 16);
	set_register(MALTA_IDE_DEVICE, MALTA_IDE_LBA | disk << 4 | (sector >> 24 & 0xf));
	set_register(MALTA_IDE_STATUS, command);
	wait_ide_ready();
}
/* End of exercise. */

/*
 * Reads `count` sectors of disk 0 or 1, from the 28-bit number `sector` on. For each: wait for the
 * disk, set NSECT, LBAL, LBAM, LBAH and DEVICE, give the command, wait again, and take the words
 * from DATA. Panics if a system call fails.
 */
void ide_read(u_int disk, u_int sector, void *to, u_int count) {
	/* Exercise 5.3: ide_read */
	uint32_t *word = to;
	for (u_int done = 0; done < count; done++) {
		start_transfer(disk, sector + done, MALTA_IDE_CMD_PIO_READ);
		for (int i = 0; i < SECT_SIZE / 4; i++)
			panic_on(syscall_read_dev(word++, MALTA_IDE_DATA, 4));
	}
	/* End of exercise. */
}

/* The same in the other direction. */
void ide_write(u_int disk, u_int sector, void *from, u_int count) {
	/* Exercise 5.3: ide_write */
	uint32_t *word = from;
	for (u_int done = 0; done < count; done++) {
		start_transfer(disk, sector + done, MALTA_IDE_CMD_PIO_WRITE);
		for (int i = 0; i < SECT_SIZE / 4; i++)
			panic_on(syscall_write_dev(word++, MALTA_IDE_DATA, 4));
	}
	/* End of exercise. */
}
