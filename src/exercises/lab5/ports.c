/* The judge's own way to the device registers. It uses none of the tree's headers. */
#define PORT(type, address) (*(volatile type *)(0xa0000000 | (address)))
#define IDE(offset) PORT(unsigned char, 0x180001f0 + (offset))

enum { COUNT = 2, STATUS = 7, WANTS_DATA = 0x08, BUSY = 0x80 };

int moslab_in(unsigned address) {
	return PORT(unsigned char, address);
}

void moslab_out_byte(unsigned address, int byte) {
	PORT(unsigned char, address) = byte;
}

/* Moves zeros to or from the disk until its sector is done, and returns how many bytes that took. */
int moslab_finish_sector(int writing) {
	int bytes = 0;
	for (;; bytes += 2) {
		while (IDE(STATUS) & BUSY)
			continue;
		if (!(IDE(STATUS) & WANTS_DATA) || bytes > 1024)
			return bytes;
		if (writing)
			PORT(unsigned short, 0x180001f0) = 0;
		else
			PORT(unsigned short, 0x180001f0);
	}
}

/* The sector's number is below 256. */
void moslab_start_sector(int writing, int disk, int sector) {
	unsigned char registers[] = {1, sector, 0, 0, 0xe0 | disk << 4, writing ? 0x30 : 0x20};
	while (IDE(STATUS) & BUSY)
		continue;
	for (int i = 0; i < sizeof registers; i++)
		IDE(COUNT + i) = registers[i];
	while (IDE(STATUS) & BUSY)
		continue;
}
