/* Kernel messages, on the console. */
#include <print.h>
#include <printk.h>
#include <trap.h>

void outputk(void *unused, const char *text, size_t length) {
	while (length--)
		printcharc(*text++);
}

void printk(const char *format, ...) {
	va_list args;
	va_start(args, format);
	vprintfmt(outputk, NULL, format, args);
	va_end(args);
}

void print_tf(struct Trapframe *frame) {
	for (int i = 0; i < 32; i++)
		printk("$%-2d %08lx%s", i, frame->regs[i], i % 4 == 3 ? "\n" : "  ");
	printk("EPC %08lx  BadVAddr %08lx\n", frame->cp0_epc, frame->cp0_badvaddr);
}
