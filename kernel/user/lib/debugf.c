/* Messages on the console. */
#include <lib.h>
#include <print.h>

/* A message goes out in one system call if it fits, so that no other env prints into it. */
struct Message {
	u_int length;
	char text[512];
};

static void flush(struct Message *message) {
	syscall_print_cons(message->text, message->length);
	message->length = 0;
}

static void append(void *context, const char *text, size_t length) {
	struct Message *message = context;
	while (length--) {
		if (message->length == sizeof message->text)
			flush(message);
		message->text[message->length++] = *text++;
	}
}

static void vdebugf(const char *format, va_list args) {
	struct Message message;
	message.length = 0;
	vprintfmt(append, &message, format, args);
	flush(&message);
}

void debugf(const char *format, ...) {
	va_list args;
	va_start(args, format);
	vdebugf(format, args);
	va_end(args);
}

static void report(const char *what, const char *file, int line, const char *format, va_list args) {
	debugf("%s at %s:%d: ", what, file, line);
	vdebugf(format, args);
	syscall_putchar('\n');
}

void _user_panic(const char *file, int line, const char *format, ...) {
	va_list args;
	va_start(args, format);
	report("panic", file, line, format, args);
	va_end(args);
	exit();
}

void _user_halt(const char *file, int line, const char *format, ...) {
	va_list args;
	va_start(args, format);
	report("halt", file, line, format, args);
	va_end(args);
	for (;;)
		syscall_panic("an env has halted the machine");
}
