/* Reads and writes all four IDE disks, of 64 sectors each, and runs code that came from one. */
#include "guest.h"

#define IDE channel
#define DATA (*(volatile u32 *)IDE)
#define SECTOR_WORDS 128

enum { SECTOR_COUNT = 2, LBA_LOW, LBA_MIDDLE, LBA_HIGH, DEVICE, COMMAND };
enum { READ = 0x20, WRITE = 0x30 };
enum { FAILED = 0x01, WANTS_DATA = 0x08, BUSY = 0x80 };

static volatile u8 *channel;
static u32 buffer[3 * SECTOR_WORDS];

static u32 await_status(void) {
	u8 status;
	while ((status = IDE[COMMAND]) & BUSY) {
	}
	return status & (FAILED | WANTS_DATA);
}

static void transfer(u32 command, u32 drive, u32 sector, u32 count) {
	channel = (volatile u8 *)(drive < 2 ? 0xb80001f0 : 0xb8000170);
	await_status();
	IDE[SECTOR_COUNT] = count;
	IDE[LBA_LOW] = sector;
	IDE[LBA_MIDDLE] = sector >> 8;
	IDE[LBA_HIGH] = sector >> 16;
	IDE[DEVICE] = 0xe0 | drive % 2 << 4 | sector >> 24;
	IDE[COMMAND] = command;
	u32 sum = 0;
	for (u32 *word = buffer; count-- && await_status() == WANTS_DATA;) {
		for (u32 *end = word + SECTOR_WORDS; word < end; sum = mix(sum, *word++)) {
			if (command == READ) {
				*word = DATA;
			} else {
				DATA = *word;
			}
		}
	}
	report(command == READ ? "read" : "wrote", sum);
	report(" status", await_status());
}

static void run_from_disk(u32 sector) {
	u32 sum = 0;
	transfer(READ, 1, sector, 1);
	for (u32 round = 0; round < 5000; round++) {
		sum += ((u32 (*)(void))buffer)();
	}
	report("ran", sum);
}

void main(void) {
	transfer(READ, 0, 0, 1);
	transfer(READ, 1, 0, 1);
	transfer(WRITE, 0, 63, 1);
	transfer(READ, 0, 10, 3);
	transfer(WRITE, 1, 20, 3);
	transfer(READ, 1, 19, 3);
	transfer(READ, 0, 63, 1);
	transfer(READ, 0, 64, 1);
	transfer(WRITE, 1, 0x1000000, 1);
	transfer(READ, 1, 63, 1);
	transfer(READ, 2, 7, 2);
	transfer(WRITE, 3, 30, 2);
	transfer(READ, 3, 31, 2);
	transfer(WRITE, 2, 5, 1);
	for (u32 sector = 1; sector <= 2; sector++) {
		buffer[0] = 0x03e00008;          /* jr ra */
		buffer[1] = 0x24020000 | sector; /* li v0, sector */
		transfer(WRITE, 1, sector, 1);
	}
	run_from_disk(1);
	run_from_disk(2);
	put_text("done\n");
}
