#include <string.h>

void *memcpy(void *to, const void *from, size_t count) {
	size_t i = 0;
	/* Whole words where it can, which a device register of 4 bytes needs. */
	if (((u_long)to | (u_long)from) % 4 == 0) {
		for (; count - i >= 4; i += 4)
			*(u_int *)(to + i) = *(const u_int *)(from + i);
	}
	for (; i < count; i++)
		((char *)to)[i] = ((const char *)from)[i];
	return to;
}

void *memset(void *to, int byte, size_t count) {
	u_char *at = to, *end = at + count;
	while (at != end && (u_long)at % 4 != 0)
		*at++ = byte;

	/* Allocators clear whole blocks, thousands of times in one grade. */
	u_int word = (u_char)byte * 0x01010101U;
	for (; end - at >= 32; at += 32) {
		u_int *words = (u_int *)at;
		words[0] = words[1] = words[2] = words[3] = word;
		words[4] = words[5] = words[6] = words[7] = word;
	}

	while (at != end)
		*at++ = byte;
	return to;
}

size_t strlen(const char *text) {
	size_t length = 0;
	while (text[length] != '\0')
		length++;
	return length;
}

char *strcpy(char *to, const char *from) {
	return memcpy(to, from, strlen(from) + 1);
}

const char *strchr(const char *text, int wanted) {
	for (; *text != (char)wanted; text++) {
		if (*text == '\0')
			return NULL;
	}
	return text;
}

int strcmp(const char *left, const char *right) {
	for (; *left == *right && *left != '\0'; left++)
		right++;
	return (u_char)*left - (u_char)*right;
}
