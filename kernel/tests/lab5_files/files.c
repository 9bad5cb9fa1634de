/* Files through the server: one with an indirect block, a short read, a full disk, a removal. */
#include <lib.h>

int main(void) {
	char text[16] = {0};
	int file = open("/long", O_RDWR | O_CREAT);
	panic_on(seek(file, 12 * BLOCK_SIZE));
	debugf("wrote %d bytes\n", write(file, "the end", 7));
	panic_on(close(file));

	file = open("/long", O_RDWR);
	panic_on(seek(file, 12 * BLOCK_SIZE + 4));
	int count = read(file, text, sizeof text - 1);
	debugf("read %d bytes: %s\n", count, text);
	debugf("filling the disk gives %d\n", ftruncate(file, MAXFILESIZE));
	struct Stat status;
	panic_on(fstat(file, &status));
	debugf("the size is still %d\n", status.st_size);
	panic_on(close(file));

	debugf("removing gives %d\n", remove("/long"));
	debugf("opening then gives %d\n", open("/long", O_RDONLY));
	return 0;
}
