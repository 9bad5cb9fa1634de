/*
 * What a host tool needs to run on the bare board. There are no files. Every function is weak, so
 * that the exercise can give one of its own.
 */
#include <stdarg.h>
#include <stddef.h>

#define WEAK __attribute__((weak))
#define CONSOLE (*(volatile char *)0xb80003f8)
#define RESET (*(volatile int *)0xbf000500)
#define HEAP_END ((char *)0x83000000)

asm(".text; .globl _start; _start: li $sp, 0x83fffff0; jal tool_main; j exit");

void *stdout, *stderr;

WEAK void exit(int status) {
	for (;;)
		RESET = 0x42;
}

WEAK size_t strlen(const char *text) {
	size_t length = 0;
	while (text[length])
		length++;
	return length;
}

WEAK void *memcpy(void *to, const void *from, size_t size) {
	for (size_t i = 0; i < size; i++)
		((char *)to)[i] = ((const char *)from)[i];
	return to;
}

WEAK void *memset(void *to, int byte, size_t size) {
	while (size--)
		((char *)to)[size] = byte;
	return to;
}

WEAK int memcmp(const void *left, const void *right, size_t size) {
	for (const unsigned char *a = left, *b = right; size--; a++, b++)
		if (*a != *b)
			return *a - *b;
	return 0;
}

WEAK int strncmp(const char *a, const char *b, size_t size) {
	for (; size--; a++, b++)
		if (*a != *b || !*a)
			return (unsigned char)*a - (unsigned char)*b;
	return 0;
}

WEAK char *strncpy(char *to, const char *from, size_t size) {
	for (size_t i = 0; i < size; i++)
		to[i] = *from ? *from++ : 0;
	return to;
}

WEAK char *strchr(const char *text, int sought) {
	for (; *text != (char)sought; text++)
		if (!*text)
			return NULL;
	return (char *)text;
}

WEAK char *strrchr(const char *text, int sought) {
	for (size_t i = strlen(text) + 1; i--;)
		if (text[i] == (char)sought)
			return (char *)text + i;
	return NULL;
}

WEAK int strcmp(const char *a, const char *b) { return strncmp(a, b, -1); }
WEAK char *strcpy(char *to, const char *from) { return memcpy(to, from, strlen(from) + 1); }
WEAK char *strcat(char *to, const char *from) { return strcpy(to + strlen(to), from), to; }
WEAK char *basename(char *path) { return strrchr(path, '/') ? strrchr(path, '/') + 1 : path; }
WEAK void bzero(void *to, size_t size) { memset(to, 0, size); }

/* Nothing is reused, so all that it gives is still zero. */
WEAK void *malloc(size_t size) {
	extern char heap_start[];
	static char *next = heap_start;
	char *block = next;
	if (size > HEAP_END - next)
		return NULL;
	next += (size + 7) & ~7;
	return block;
}

WEAK void *calloc(size_t count, size_t size) { return malloc(count * size); }
WEAK void free(void *block) {}

WEAK int putchar(int byte) { return CONSOLE = byte; }

/* Writes to `*buffer`, or to the console if that is null. */
static void emit(char **buffer, char byte, int count) {
	while (count-- > 0)
		*buffer ? (*(*buffer)++ = byte) : putchar(byte);
}

/* Knows the flags - 0 #, a width, and the conversions c d i o p s u x X of up to 32 bits. */
static int format(char *buffer, const char *text, va_list values) {
	int total = 0;
	for (; *text; text++) {
		char digits[16] = {0}, *shown = digits + 15, *prefix = "", fill = ' ';
		int width = 0, left = 0, marked = 0, length = 1;
		if (*text != '%' || *++text == '%') {
			emit(&buffer, *text, 1);
			total++;
			continue;
		}
		for (; *text && strchr("-0#", *text); text++)
			*text == '-' ? (left = 1) : *text == '#' ? (marked = 1) : (fill = '0');
		for (; *text >= '0' && *text <= '9'; text++)
			width = width * 10 + *text - '0';
		while (*text && strchr("lhz", *text))
			text++;
		if (!*text)
			break;
		unsigned value = va_arg(values, unsigned);
		if (*text == 's') {
			length = strlen(shown = (char *)value);
		} else if (*text == 'c') {
			*shown = value;
		} else {
			unsigned base = strchr("pxX", *text) ? 16 : *text == 'o' ? 8 : 10;
			if (*text == 'p' || (marked && base == 16 && value))
				prefix = "0x";
			if (strchr("di", *text) && (int)value < 0)
				prefix = "-", value = -value;
			do
				*--shown = (*text == 'X' ? "0123456789ABCDEF" : "0123456789abcdef")[value % base];
			while (value /= base);
			length = strlen(shown);
		}
		int size = length + strlen(prefix), room = width > size ? width - size : 0;
		emit(&buffer, ' ', !left && fill == ' ' ? room : 0);
		while (*prefix)
			emit(&buffer, *prefix++, 1);
		emit(&buffer, '0', !left && fill == '0' ? room : 0);
		while (length--)
			emit(&buffer, *shown++, 1);
		emit(&buffer, ' ', left ? room : 0);
		total += size + room;
	}
	if (buffer)
		*buffer = 0;
	return total;
}

#define FORMAT(buffer, text) ({ va_list values; va_start(values, text); format(buffer, text, values); })

WEAK int printf(const char *text, ...) { return FORMAT(NULL, text); }
WEAK int fprintf(void *file, const char *text, ...) { return FORMAT(NULL, text); }
WEAK int sprintf(char *buffer, const char *text, ...) { return FORMAT(buffer, text); }
WEAK int fputs(const char *text, void *file) { return printf("%s", text); }
WEAK int puts(const char *text) { return printf("%s\n", text); }
WEAK void perror(const char *text) { printf("%s: there are no files here\n", text); }
WEAK int fflush(void *file) { return 0; }
WEAK void abort(void) { exit(1); }

WEAK void __assert_fail(const char *truth, const char *file, int line) {
	printf("%s:%d: assertion failed: %s\n", file, line, truth);
	exit(1);
}

#define FAILS(name, result) WEAK int name() { return result; }

FAILS(open, -1) FAILS(close, -1) FAILS(read, -1) FAILS(write, -1) FAILS(lseek, -1)
FAILS(stat, -1) FAILS(fstat, -1) FAILS(opendir, 0) FAILS(readdir, 0) FAILS(closedir, -1)
FAILS(fopen, 0) FAILS(fclose, -1) FAILS(fread, 0) FAILS(fwrite, 0) FAILS(fseek, -1) FAILS(ftell, -1)
