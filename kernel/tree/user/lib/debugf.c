/* Messages on the console. */
#include <lib.h>
#include <print.h>

static void to_kernel(void *unused, const char *text, size_t length) {
	syscall_print_cons(text, length);
}

void debugf(const char *format, ...) {
	va_list args;
	va_start(args, format);
	vprintfmt(to_kernel, NULL, format, args);
	va_end(args);
}

void _user_panic(const char *file, int line, const char *format, ...) {
	va_list args;
	debugf("panic at %s:%d: ", file, line);
	va_start(args, format);
	vprintfmt(to_kernel, NULL, format, args);
	va_end(args);
	syscall_putchar('\n');
	exit();
}
