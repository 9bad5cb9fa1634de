/* The prompt's commands, and the two that the host calls. */
#include "monitor.h"

#define MAX_SIZE (2 * PAGE_SIZE)

static const char *pages_word(int npp) {
	return npp == 1 ? "page" : "pages";
}

static int alloc_and_report(u_int size, struct Page **new) {
	int npp = monitor_take(size, new);
	u_long address = monitor_address_of(*new);
	if (npp == -E_NO_MEM)
		printk("alloc %u: E_NO_MEM, no free block fits\n", size);
	else if (npp != 1 && npp != 2)
		printk("alloc %u: buddy_alloc returned %d, not 1, 2 or -E_NO_MEM\n", size, npp);
	else if (address == NO_ADDRESS)
		printk("alloc %u: buddy_alloc stored 0x%08x in *new, which is no page\n",
		       size, *new);
	else
		printk("alloc %u: 0x%08lx, %d %s\n", size, address, npp, pages_word(npp));
	return npp;
}

static void free_and_report(struct Page *pp, int npp) {
	monitor_give_back(pp, npp);
	printk("free 0x%08lx: %d %s\n", monitor_address_of(pp), npp, pages_word(npp));
}

int monitor_alloc(u_int size, struct Page **new) {
	monitor_hide_prompt();
	int npp = alloc_and_report(size, new);
	monitor_show_prompt();
	return npp;
}

void monitor_free(struct Page *pp, int npp) {
	monitor_hide_prompt();
	free_and_report(pp, npp);
	monitor_show_prompt();
}

static void alloc_command(const char *text) {
	u_long size;
	struct Page *block = NULL;
	if (!monitor_parse_size(text, &size))
		printk("alloc: '%s' is not a size; write it like 5000, 5K or 0x1400\n", text);
	else if (size == 0 || size > MAX_SIZE)
		printk("alloc: size %s is out of range; ask for 1 to %d bytes\n", text, MAX_SIZE);
	else
		alloc_and_report(size, &block);
}

static void free_command(const char *text) {
	u_long address;
	if (!monitor_parse_address(text, &address)) {
		printk("free: '%s' is not an address; write it like 0x03ffe000\n", text);
		return;
	}
	u_long start = ROUNDDOWN(address, PAGE_SIZE);
	if (monitor_live_pages(start) == 0 && monitor_live_pages(start - PAGE_SIZE) == 2)
		start -= PAGE_SIZE;

	if (!in_region(address))
		printk("free: %s is outside the buddy region, 0x%08x to 0x%08x\n", text,
		       BUDDY_PAGE_BASE, BUDDY_PAGE_END - 1);
	else if (monitor_live_pages(start) == 0)
		printk("free: 0x%08lx is not allocated\n", address);
	else if (start != address)
		printk("free: 0x%08lx is inside a block; free its start, 0x%08lx\n",
		       address, start);
	else
		free_and_report(monitor_page_at(address), monitor_live_pages(address));
}

static void test_command(void) {
	if (LIST_EMPTY(&buddy_free_list[1]))
		printk("test: needs a free 8 KiB block; free one first\n");
	else
		monitor_local_test();
}

static void help_command(void);

static const struct Command {
	const char *name, *operand, *summary;
	void (*run)(void);
	void (*run_with)(const char *operand);
} commands[] = {
	{"alloc", "SIZE", "take a block for 1 to 8192 bytes: 5000, 5K, 0x1400",
	 NULL, alloc_command},
	{"free", "ADDRESS", "give a block back: 0x03ffe000", NULL, free_command},
	{"lists", "", "show both free lists, head first", monitor_print_lists},
	{"stats", "", "count allocated and free memory", monitor_print_stats},
	{"test", "", "run the local test again", test_command},
	{"help", "", "show this list", help_command},
	{"halt", "", "stop the machine", halt},
	{NULL},
};

static void help_command(void) {
	for (const struct Command *command = commands; command->name != NULL; command++)
		printk("  %-5s %-8s %s\n", command->name, command->operand, command->summary);
}

static char *skip_spaces(char *text) {
	while (*text == ' ')
		text++;
	return text;
}

/* Lower-cases and trims the line in place, and returns its start. */
static char *normalise(char *line) {
	char *end = line;
	for (char *at = line; *at != '\0'; at++) {
		if (*at >= 'A' && *at <= 'Z')
			*at += 'a' - 'A';
		if (*at != ' ')
			end = at + 1;
	}
	*end = '\0';
	return skip_spaces(line);
}

static void execute(char *name) {
	char *operand = (char *)(strchr(name, ' ') ?: strchr(name, '\0'));
	if (*operand != '\0')
		*operand++ = '\0';
	operand = skip_spaces(operand);

	const struct Command *command = commands;
	while (command->name != NULL && strcmp(command->name, name) != 0)
		command++;

	if (command->name == NULL)
		printk("unknown command '%s'; type help for the list\n", name);
	else if (command->run_with != NULL && *operand != '\0')
		command->run_with(operand);
	else if (command->run != NULL && *operand == '\0')
		command->run();
	else
		printk("usage: %s%s%s\n", name, *command->operand ? " " : "", command->operand);
}

void monitor_run(void) {
	printk("Type help for the commands.\n");
	for (;;) {
		char line[MAX_LINE + 1];
		if (!monitor_read_line(line)) {
			printk("line ignored: it is longer than %d characters\n", MAX_LINE);
			continue;
		}
		char *text = normalise(line);
		if (*text != '\0')
			execute(text);
	}
}
