/* printf-style formatting. */
#include <print.h>
#include <string.h>

/* Where one conversion goes, and how it is padded. */
struct Field {
	fmt_callback_t sink;
	void *context;
	int width, left_aligned, zero_filled;
};

static void repeat(const struct Field *field, const char *fill, int count) {
	while (count-- > 0)
		field->sink(field->context, fill, 1);
}

static void put_text(const struct Field *field, const char *text, int length) {
	if (!field->left_aligned)
		repeat(field, field->zero_filled ? "0" : " ", field->width - length);
	field->sink(field->context, text, length);
	if (field->left_aligned)
		repeat(field, " ", field->width - length);
}

static void put_number(struct Field *field, u_long value, u_int base, char ten, int negative) {
	char digits[32], *end = digits + sizeof digits, *start = end;
	do {
		u_int digit = value % base;
		*--start = digit < 10 ? '0' + digit : ten + digit - 10;
		value /= base;
	} while (value != 0);

	if (negative && field->zero_filled) {
		repeat(field, "-", 1);
		field->width--;
	} else if (negative) {
		*--start = '-';
	}
	put_text(field, start, end - start);
}

/* Exercise 1.4: vprintfmt */
/* Reads flags, width and size, and returns where the conversion letter stands. */
static const char *read_field(struct Field *field, const char *format) {
	for (; *format == '-' || *format == '0'; format++) {
		field->left_aligned |= *format == '-';
		field->zero_filled |= *format == '0';
	}
	for (; *format >= '0' && *format <= '9'; format++)
		field->width = field->width * 10 + *format - '0';
	/* All of these arrive as one 32-bit word. */
	if (*format == 'l' || *format == 'z' || *format == 'h')
		format++;
	return format;
}

static void convert(struct Field *field, char letter, va_list *args) {
	switch (letter) {
	case 'b':
		return put_number(field, va_arg(*args, u_long), 2, 'a', 0);
	case 'o':
	case 'O':
		return put_number(field, va_arg(*args, u_long), 8, 'a', 0);
	case 'u':
	case 'U':
		return put_number(field, va_arg(*args, u_long), 10, 'a', 0);
	case 'p':
	case 'x':
	case 'X':
		return put_number(field, va_arg(*args, u_long), 16, letter == 'X' ? 'A' : 'a', 0);
	case 'd':
	case 'D':
	case 'i': {
		long value = va_arg(*args, long);
		return put_number(field, value < 0 ? -(u_long)value : value, 10, 'a', value < 0);
	}
	case 's': {
		const char *text = va_arg(*args, const char *) ?: "(null)";
		return put_text(field, text, strlen(text));
	}
	case 'c':
		letter = va_arg(*args, int);
		return put_text(field, &letter, 1);
	default:
		return put_text(field, &letter, 1);
	}
}
/* End of exercise. */

/*
 * Hands `format` to `sink`, with each conversion replaced by the next argument. A conversion is %,
 * perhaps a flag ('-' aligns left, '0' fills with zeros after the sign), perhaps a width, perhaps
 * l, and one of b d D o O u U x X c s. Nothing carries over to the next conversion.
 */
void vprintfmt(fmt_callback_t sink, void *context, const char *format, va_list args) {
	/* Exercise 1.4: vprintfmt */
	while (*format != '\0') {
		const char *literal = format;
		while (*format != '\0' && *format != '%')
			format++;
		sink(context, literal, format - literal);
		if (*format == '\0')
			return;

		struct Field field = {.sink = sink, .context = context};
		format = read_field(&field, format + 1);
		if (*format != '\0')
			convert(&field, *format++, &args);
	}
	/* End of exercise. */
}
