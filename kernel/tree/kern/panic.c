/* What the kernel shows before it gives up on an exception. */
#include <printk.h>
#include <trap.h>

void print_tf(struct Trapframe *frame) {
	for (int i = 0; i < 32; i++)
		printk("$%-2d %08lx%s", i, frame->regs[i], i % 4 == 3 ? "\n" : "  ");
	printk("EPC %08lx  BadVAddr %08lx\n", frame->cp0_epc, frame->cp0_badvaddr);
}
