/* The device calls and the driver, without the file server. */
#include <malta.h>

#include "../../fs/serv.h"

char written[2 * SECT_SIZE] __attribute__((aligned(4)));
char seen[2 * SECT_SIZE] __attribute__((aligned(4)));

int main(void) {
	debugf("3 bytes give %d\n", syscall_read_dev(seen, MALTA_IDE_DATA, 3));
	debugf("no device gives %d\n", syscall_write_dev(seen, MALTA_IDE_BASE + 8, 1));

	strcpy(written + SECT_SIZE, "second sector");
	ide_write(1, 300, written, 2);
	ide_read(1, 301, seen, 1);
	debugf("disk 1 holds the %s\n", seen);
	ide_read(0, SECT2BLK, seen, 1);
	debugf("disk 0 has the magic number %x\n", ((struct Super *)seen)->s_magic);
	return 0;
}
