/* Sizes and addresses as people type them. */
#include "monitor.h"

#define TOO_LARGE (~0UL)

static u_int digit_value(char c) {
	if (c >= '0' && c <= '9')
		return c - '0';
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : ~0U;
}

/* value * factor + addend, stopping at TOO_LARGE: a huge number must not wrap to a valid one. */
static u_long scale(u_long value, u_int factor, u_int addend) {
	return value > (TOO_LARGE - addend) / factor ? TOO_LARGE : value * factor + addend;
}

static int starts_group_of_three(const char *text) {
	int count = 0;
	while (digit_value(text[count]) < 10)
		count++;
	return count == 3;
}

/* Reads digits, which may be grouped as in 8,192 or 03ff_e000. Returns whether there were any. */
static int read_digits(const char **text, u_int base, u_long *value) {
	const char *at = *text;
	for (*value = 0; digit_value(*at) < base;) {
		*value = scale(*value, base, digit_value(*at++));
		if (*at == '_' || (*at == ',' && base == 10 && starts_group_of_three(at + 1)))
			at++;
	}
	int found = at != *text;
	*text = at;
	return found;
}

static int skip_hex_prefix(const char **text) {
	int found = (*text)[0] == '0' && (*text)[1] == 'x';
	*text += 2 * found;
	return found;
}

/* The bytes in a unit, or 0 for an unknown one. */
static u_int unit_bytes(const char *unit) {
	while (*unit == ' ')
		unit++;
	if (!strcmp(unit, "") || !strcmp(unit, "b") || !strcmp(unit, "byte") ||
	    !strcmp(unit, "bytes"))
		return 1;
	const char *prefix = strchr("km", *unit++);
	if (prefix == NULL || (strcmp(unit, "") && strcmp(unit, "b") && strcmp(unit, "ib")))
		return 0;
	return *prefix == 'k' ? 1 << 10 : 1 << 20;
}

int monitor_parse_size(const char *text, u_long *bytes) {
	u_int base = skip_hex_prefix(&text) ? 16 : 10;
	u_long whole;
	if (!read_digits(&text, base, &whole))
		return 0;

	const char *point = text;
	if (base == 10 && *text == '.') {
		for (text++; digit_value(*text) < 10;)
			text++;
	}
	u_int unit = unit_bytes(text);
	if (unit == 0)
		return 0;

	/* Long multiplication of the fraction by the unit, from its last digit. */
	u_int carry = 0, inexact = 0;
	while (--text > point) {
		carry += digit_value(*text) * unit;
		inexact |= carry % 10;
		carry /= 10;
	}
	*bytes = scale(whole, unit, carry + (inexact != 0));
	return unit > 1 || !inexact;
}

int monitor_parse_address(const char *text, u_long *physical) {
	/* Every address of the region has a letter in hex, so digits alone are decimal. */
	u_int base = skip_hex_prefix(&text) ? 16 : 10;
	for (const char *at = text; *at != '\0'; at++) {
		if (*at >= 'a')
			base = 16;
	}
	if (!read_digits(&text, base, physical) || *text != '\0')
		return 0;
	if (*physical >= KSEG0 && *physical < KSEG2)
		*physical %= KSEG1 - KSEG0;
	return 1;
}
