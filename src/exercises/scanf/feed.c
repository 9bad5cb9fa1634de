/* The callback that the judge gives to vscanfmt. */
#include <types.h>

struct MoslabInput {
	const char *next;
};

/* After the input come items without end, so a solution that looks ahead does not wait. */
void moslab_feed(struct MoslabInput *input, char *buf, size_t len) {
	while (len--) {
		if (*input->next == '\0')
			input->next = "1 ";
		*buf++ = *input->next++;
	}
}
