/* Which handler takes which exception. */
#include <printk.h>
#include <trap.h>

typedef void Handler(void);
Handler handle_int, handle_mod, handle_tlb, handle_sys, handle_reserved;

enum { EXC_INT, EXC_MOD, EXC_TLBL, EXC_TLBS, EXC_SYS = 8, EXC_CODES = 32 };

Handler *exception_handlers[EXC_CODES] = {
	[0 ... EXC_CODES - 1] = handle_reserved,
	[EXC_INT] = handle_int,
	[EXC_TLBL] = handle_tlb,
	[EXC_TLBS] = handle_tlb,
#if LAB >= 4
	[EXC_MOD] = handle_mod,
	[EXC_SYS] = handle_sys,
#endif
};

void do_reserved(struct Trapframe *frame) {
	print_tf(frame);
	panic("no handler for exception %lu", frame->cp0_cause / 4 % EXC_CODES);
}
