/* Reads a line from a VT100-style terminal, with editing keys and a short history. */
#include "monitor.h"

#define PROMPT "mos> "
#define HISTORY_LINES 8
#define CTRL(letter) ((letter) - '@')
#define ESCAPE 0x1b
#define DELETE 0x7f

/* Zero only while the kernel waits for a key, which is when the host may call the monitor. */
volatile int monitor_busy = 1;

static struct {
	char text[MAX_LINE + 1];
	int length, cursor;
	int overflowed; /* characters were dropped, so the text is not what was typed */
	int open;       /* the prompt is on the screen */
	int steps_back; /* into the history; 0 is the line being typed */
} line;

static char history[HISTORY_LINES][MAX_LINE + 1];
static u_int lines_entered;

/* The loop changes no memory and keeps no count, so an emulator can tell that it is idle. */
static int wait_for_byte(void) {
	int byte;
	monitor_busy = 0;
	while ((byte = scancharc()) == 0)
		continue;
	monitor_busy = 1;
	return byte;
}

/* Turns the rest of an escape sequence into the control key with the same meaning, or 0. */
static int read_escape(void) {
	int byte = wait_for_byte(), number = 0;
	if (byte != '[' && byte != 'O')
		return byte;
	while ((byte = wait_for_byte()) >= '0' && byte <= ';')
		number = (number * 10 + byte - '0') % 1000;

	if (byte < ' ')
		return byte;
	if (byte == '~' && number < 9)
		byte = " H XF  HF"[number];
	static const char finals[] = "ABCDHFX", letters[] = "PNFBAED";
	const char *final = strchr(finals, byte);
	return final != NULL ? CTRL(letters[final - finals]) : 0;
}

/* Enter arrives as CR, LF or CR LF, and always leaves here as one LF. */
static int read_key(void) {
	static int previous;
	int key = wait_for_byte();
	if (key == ESCAPE)
		key = read_escape();
	int repeats_enter = key == '\n' && previous == '\r';
	previous = key;
	if (repeats_enter)
		return 0;
	return key == '\r' ? '\n' : key;
}

void monitor_hide_prompt(void) {
	if (line.open)
		printk("\r\033[K");
}

void monitor_show_prompt(void) {
	if (!line.open)
		return;
	printk(PROMPT "%s", line.text);
	for (int column = line.length; column > line.cursor; column--)
		printcharc('\b');
}

static void redraw(void) {
	monitor_hide_prompt();
	monitor_show_prompt();
}

static void move_to(int cursor) {
	for (; line.cursor > cursor && line.cursor > 0; line.cursor--)
		printcharc('\b');
	for (; line.cursor < cursor && line.cursor < line.length; line.cursor++)
		printcharc(line.text[line.cursor]);
}

static void insert(char c) {
	if (line.length == MAX_LINE) {
		line.overflowed = 1;
		return;
	}
	for (int i = ++line.length; i > line.cursor; i--)
		line.text[i] = line.text[i - 1];
	line.text[line.cursor++] = c;
	if (line.cursor == line.length)
		printcharc(c);
	else
		redraw();
}

static void erase(int from, int to) {
	if (from < 0 || to > line.length || from == to)
		return;
	for (int i = to; i <= line.length; i++)
		line.text[from + i - to] = line.text[i];
	line.length -= to - from;
	line.cursor = from;
	line.overflowed = 0;
	redraw();
}

static int start_of_word(void) {
	int at = line.cursor;
	while (at > 0 && line.text[at - 1] == ' ')
		at--;
	while (at > 0 && line.text[at - 1] != ' ')
		at--;
	return at;
}

static void set_text(const char *text, int steps_back) {
	strcpy(line.text, text);
	line.length = line.cursor = strlen(text);
	line.overflowed = 0;
	line.steps_back = steps_back;
}

static void recall(int steps_back) {
	if (steps_back < 0 || steps_back > MIN(lines_entered, HISTORY_LINES))
		return;
	const char *older = history[(lines_entered - steps_back) % HISTORY_LINES];
	set_text(steps_back > 0 ? older : "", steps_back);
	redraw();
}

static void edit(int key) {
	switch (key) {
	case DELETE:
	case CTRL('H'): return erase(line.cursor - 1, line.cursor);
	case CTRL('D'): return erase(line.cursor, line.cursor + 1);
	case CTRL('W'): return erase(start_of_word(), line.cursor);
	case CTRL('U'): return erase(0, line.cursor);
	case CTRL('K'): return erase(line.cursor, line.length);
	case CTRL('A'): return move_to(0);
	case CTRL('E'): return move_to(line.length);
	case CTRL('B'): return move_to(line.cursor - 1);
	case CTRL('F'): return move_to(line.cursor + 1);
	case CTRL('P'): return recall(line.steps_back + 1);
	case CTRL('N'): return recall(line.steps_back - 1);
	case '\t': return insert(' ');
	case ' ' ... '~': return insert(key);
	/* No command has other characters; one mark stands for each UTF-8 sequence. */
	case 0xc0 ... 0xff: return insert('?');
	}
}

int monitor_read_line(char result[MAX_LINE + 1]) {
	set_text("", 0);
	line.open = 1;
	monitor_show_prompt();

	int key;
	while ((key = read_key()) != '\n' && key != CTRL('C'))
		edit(key);
	if (key == CTRL('C')) {
		move_to(line.length);
		printk("^C");
		set_text("", 0);
	}
	printcharc('\n');
	line.open = 0;

	if (line.length > 0 && !line.overflowed)
		strcpy(history[lines_entered++ % HISTORY_LINES], line.text);
	strcpy(result, line.text);
	return !line.overflowed;
}
