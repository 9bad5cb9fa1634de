/* Reads and writes every CP0 register and select that has no effect, and RAM's second address. */
#include "guest.h"

#define MFC0_V0 0x40020000
#define MTC0_A0 0x40840000
#define RETURN 0x03e00008
#define HIGH_RAM 0x80000000

enum { RANDOM = 1, DEBUG = 23, DEBUG_MODE = 1 << 30 };

static volatile u32 exception;

void on_trap(struct frame *frame) {
	exception = exception_code(frame);
	frame->regs[V0] = 0;
	frame->epc += 4;
}

static u32 execute(u32 instruction, u32 value) {
	static volatile u32 code[3] = {0, RETURN, 0};
	code[0] = instruction;
	exception = 0;
	return ((u32 (*)(u32))code)(value);
}

static void probe(u32 number, u32 select) {
	u32 place = number << 11 | select;
	put_hex(number << 8 | select);
	report(" holds", execute(MFC0_V0 | place, 0));
	execute(MTC0_A0 | place, number == DEBUG ? ~DEBUG_MODE : ~0);
	report(" exception", exception);
	report(" takes", execute(MFC0_V0 | place, 0));
	report(" exception", exception);
	execute(MTC0_A0 | place, 0);
}

static void probe_high_ram(void) {
	volatile u32 *mapped = (u32 *)0x10000000, *direct = (u32 *)(KSEG0 + 0x500000);
	clear_tlb();
	write_tlb(0, (u32)mapped, entry_lo(HIGH_RAM + 0x500000, ENTRY_VALID | ENTRY_DIRTY),
		  entry_lo(HIGH_RAM + (64 << 20), ENTRY_VALID | ENTRY_DIRTY));
	exception = 0;
	mapped[0] = 0x1234;
	report("through the alias", direct[0]);
	report(" exception", exception);
	mapped[PAGE_BYTES / 4] = 1;
	report("past its end", exception);
}

void main(void) {
	for (u32 number = 0; number < 32; number++) {
		int acts = number == RANDOM || (number >= BAD_VADDR && number <= EPC) || number == CONTEXT;
		for (u32 select = acts; select < 8; select++) {
			probe(number, select);
		}
	}
	probe_high_ram();
	report("board", *(volatile u32 *)0xbfc00010);
	put_text("done\n");
}
