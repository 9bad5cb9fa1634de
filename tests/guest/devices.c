/* Uses the UART's and the drives' registers in ways that MOS does not. */
#include "guest.h"

#define UART ((volatile u8 *)0xb80003f8)
#define IDE ((volatile u8 *)0xb80001f0)
#define CONTROL (*(volatile u8 *)0xb80003f6)

enum { DATA, IER, IIR, FCR = IIR, LCR, MCR, LSR, MSR, SCRATCH };
enum { ERROR = 1, SECTOR_COUNT, LBA_LOW, LBA_MIDDLE, LBA_HIGH, DEVICE, COMMAND };

static u32 seen[64], count;

static void see(u32 value) {
	seen[count++] = value;
}

/* Printing uses the UART, so it waits until the end. */
static void probe_uart(void) {
	for (u32 offset = IER; offset <= SCRATCH; offset++) {
		see(UART[offset]);
	}
	UART[IER] = 2;
	see(UART[IIR]);
	see(UART[IIR]);
	UART[IER] = 3;
	UART[MCR] = 0x15;
	see(UART[MSR]);
	UART[DATA] = 'q';
	see(UART[LSR]);
	see(UART[IIR]);
	see(UART[DATA]);
	see(UART[DATA]);
	see(UART[IIR]);
	UART[FCR] = 1;
	see(UART[DATA]);
	see(UART[IIR]);
	UART[MCR] = 8;
	*(volatile u32 *)UART = 0x83000000 | '\n';
	see(*(volatile u16 *)UART);
	see(*(volatile u32 *)&UART[MCR]);
	UART[LCR] = 3;
}

static void show_drive(const char *when) {
	while (CONTROL & 0x80) {
	}
	put_text(when);
	for (u32 offset = ERROR; offset <= COMMAND; offset++) {
		report("", IDE[offset]);
	}
}

static void probe_drives(void) {
	show_drive("at reset");
	*(volatile u16 *)&IDE[SECTOR_COUNT] = 0x0501;
	IDE[DEVICE] = 0xe0;
	IDE[COMMAND] = 0x20;
	show_drive("reading");
	IDE[LBA_LOW] = 9;
	IDE[COMMAND] = 0x30;
	show_drive("written to while reading");
	report("a byte", IDE[DATA]);
	report("a word", *(volatile u32 *)IDE);
	report("two registers", *(volatile u16 *)&IDE[SECTOR_COUNT]);
	report("four registers", *(volatile u32 *)&IDE[LBA_MIDDLE]);
	CONTROL = 4;
	CONTROL = 0;
	show_drive("reset");
	IDE[COMMAND] = 0xff;
	show_drive("an unknown command");
	IDE[COMMAND] = 0xe7;
	show_drive("flushed");
	report("the second channel", *(volatile u8 *)0xb8000177);
	report("no device", *(volatile u8 *)0xb8000300);
}

void main(void) {
	probe_uart();
	dump(seen, count);
	probe_drives();
	*(volatile u32 *)0xbf000500 = 0x142;
	put_text("done\n");
}
