/* The kernel gives up. */
#include <print.h>
#include <printk.h>

void _panic(const char *file, int line, const char *function, const char *format, ...) {
	va_list args;
	va_start(args, format);
	printk("panic at %s:%d (%s): ", file, line, function);
	vprintfmt(outputk, NULL, format, args);
	va_end(args);
	printcharc('\n');
	halt();
}
