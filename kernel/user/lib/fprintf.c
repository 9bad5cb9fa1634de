/* Formatted output to a descriptor. */
#include <lib.h>
#include <print.h>

struct Output {
	int number;
	int result; /* the bytes written so far, or the first error */
};

static void to_descriptor(void *context, const char *text, size_t length) {
	struct Output *output = context;
	if (output->result < 0 || length == 0)
		return;
	int written = write(output->number, text, length);
	output->result = written < 0 ? written : output->result + written;
}

int fprintf(int number, const char *format, ...) {
	struct Output output = {.number = number};
	va_list args;
	va_start(args, format);
	vprintfmt(to_descriptor, &output, format, args);
	va_end(args);
	return output.result;
}

int printf(const char *format, ...) {
	struct Output output = {.number = 1};
	va_list args;
	va_start(args, format);
	vprintfmt(to_descriptor, &output, format, args);
	va_end(args);
	return output.result;
}
