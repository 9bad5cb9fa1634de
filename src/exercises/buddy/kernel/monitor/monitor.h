/*
 * The prompt. It runs over any allocator, so it trusts no pointer that one gives it, and over any
 * struct Page, so it never uses that structure's size or fields. Every global name starts with
 * monitor_, to stay clear of a submission's names.
 */
#ifndef MOS_MONITOR_H
#define MOS_MONITOR_H

#include <buddy.h>

#define REGION_PAGES ((BUDDY_PAGE_END - BUDDY_PAGE_BASE) / PAGE_SIZE)
#define NO_ADDRESS (~0UL)
#define MAX_LINE 70

static inline int in_region(u_long address) {
	return address >= BUDDY_PAGE_BASE && address < BUDDY_PAGE_END;
}

/* boot.c */
void monitor_check_memory(void);
void monitor_main(void) __attribute__((noreturn));

/* commands.c */
void monitor_run(void) __attribute__((noreturn));

/* For the host: the alloc and free commands, printed above the line that is being typed. */
int monitor_alloc(u_int size, struct Page **new);
void monitor_free(struct Page *pp, int npp);

/* blocks.c: the allocator, behind a table of the blocks that are live. */
int monitor_take(u_int size, struct Page **new);
void monitor_give_back(struct Page *pp, int npp);
/* The page count of the live block that starts at `address`, or 0. */
int monitor_live_pages(u_long address);
/* NO_ADDRESS for a pointer that is no element of pages[]. */
u_long monitor_address_of(const struct Page *page);
struct Page *monitor_page_at(u_long address);

/* lists.c */
int monitor_list_length(int index);
void monitor_print_lists(void);
void monitor_print_stats(void);

/* local_test.c */
void monitor_local_test(void);

/* numbers.c: both take lower-case text and return whether it is well formed. */
int monitor_parse_size(const char *text, u_long *bytes);
int monitor_parse_address(const char *text, u_long *physical);

/* line_editor.c. Returns 0 for a line longer than MAX_LINE. */
int monitor_read_line(char line[MAX_LINE + 1]);
void monitor_hide_prompt(void);
void monitor_show_prompt(void);

/* ../page_layout.c */
extern const u_int monitor_page_bytes, monitor_next_offset;

#endif
