/* The polled 16550 UART and the board's halt register. */
#include <machine.h>
#include <malta.h>
#include <mmu.h>

#define DEVICE(address) (*(volatile u_char *)(KSEG1 + (address)))
#define HALT_COMMAND 0x42

static inline void transmit(char byte) {
	while (!(DEVICE(MALTA_SERIAL_LSR) & MALTA_SERIAL_THR_EMPTY))
		continue;
	DEVICE(MALTA_SERIAL_DATA) = byte;
}

void printcharc(char c) {
	if (c == '\n')
		transmit('\r');
	transmit(c);
}

int scancharc(void) {
	return DEVICE(MALTA_SERIAL_LSR) & MALTA_SERIAL_DATA_READY ? DEVICE(MALTA_SERIAL_DATA) : 0;
}

void halt(void) {
	DEVICE(MALTA_FPGA_HALT) = HALT_COMMAND;
	for (;;)
		continue;
}
