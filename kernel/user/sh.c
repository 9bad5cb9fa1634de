/* The shell: `sh [SCRIPT]`. A command may use <, > and |. A program's ".b" may be left out. */
#include <lib.h>

#define MAXARGS 128
#define MAX_LINE 1024
#define SPACES " \t\r\n"
#define OPERATORS "<>|"
#define DELETE 127

#define fail(...) (debugf("sh: " __VA_ARGS__), exit())

/*
 * With a `line`, starts on it. With NULL, returns its next token: 0 at the end, one of the
 * OPERATORS, or 'w' for a word, which it stores in *word.
 */
int gettoken(char *line, char **word) {
	static char words[2 * MAX_LINE], *unused, *rest;
	if (line != NULL) {
		rest = line;
		unused = words;
		return 0;
	}
	while (*rest != '\0' && strchr(SPACES, *rest))
		rest++;
	if (*rest == '\0')
		return 0;
	if (strchr(OPERATORS, *rest))
		return *rest++;
	*word = unused;
	while (*rest != '\0' && !strchr(SPACES OPERATORS, *rest))
		*unused++ = *rest++;
	*unused++ = '\0';
	return 'w';
}

/* Exercise 6.5: parsecmd */
static void move_descriptor(int from, int to) {
	if (from == to)
		return;
	dup(from, to);
	close(from);
}

static void redirect(int number, char *path, int mode) {
	int file = open(path, mode);
	if (file < 0)
		fail("cannot open %s: error %d\n", path, file);
	move_descriptor(file, number);
}
/* End of exercise. */

/*
 * Puts the words of one command into `argv`, and returns their number. On the way:
 *
 *   < FILE  makes descriptor 0 read the file.
 *   > FILE  makes descriptor 1 write the file, which is created if missing and emptied if not.
 *   |       makes a pipe and forks, with fork's result in *rightpipe. The parent's descriptor 1
 *           writes the pipe, and its command ends here. The child's descriptor 0 reads the pipe,
 *           and it parses the rest of the line.
 *
 * No other descriptor stays open. If a file cannot be opened, it says so and exits.
 */
int parsecmd(char **argv, int *rightpipe) {
	int argc = 0;
	char *word;
	for (int token; (token = gettoken(NULL, &word)) != 0;) {
		if (token == 'w') {
			if (argc == MAXARGS)
				fail("a command has at most %d words\n", MAXARGS);
			argv[argc++] = word;
			continue;
		}
		if (token != '|' && gettoken(NULL, &word) != 'w')
			fail("%c needs a file's name\n", token);

		/* Exercise 6.5: parsecmd */
		if (token == '<') {
			redirect(0, word, O_RDONLY);
		} else if (token == '>') {
			redirect(1, word, O_WRONLY | O_CREAT | O_TRUNC);
		} else {
			int ends[2];
			if (pipe(ends) < 0 || (*rightpipe = fork()) < 0)
				fail("cannot make a pipeline\n");
			if (*rightpipe == 0) {
				close(ends[1]);
				move_descriptor(ends[0], 0);
				return parsecmd(argv, rightpipe);
			}
			close(ends[0]);
			move_descriptor(ends[1], 1);
			return argc;
		}
		/* End of exercise. */
	}
	return argc;
}

static int start_program(char **argv) {
	int child = spawn(argv[0], argv);
	if (child != -E_NOT_FOUND)
		return child;
	char path[MAX_LINE + 2];
	strcpy(path, argv[0]);
	strcpy(path + strlen(path), ".b");
	return spawn(path, argv);
}

/* Runs in a child of the shell, because it changes the descriptors. */
void runcmd(char *line) {
	char *argv[MAXARGS + 1];
	int rightpipe = 0, child = 0;
	gettoken(line, NULL);
	argv[parsecmd(argv, &rightpipe)] = NULL;
	if (argv[0] != NULL)
		child = start_program(argv);
	if (child < 0)
		debugf("sh: cannot run %s: error %d\n", argv[0], child);
	/* A reader sees the end of a pipe only when this copy of the other end is closed too. */
	close_all();
	if (child > 0)
		wait(child);
	if (rightpipe > 0)
		wait(rightpipe);
	exit();
}

/* Exits at the end of the input. A line that is too long is dropped. */
void readline(char *line, u_int size) {
	u_int length = 0;
	for (char key;;) {
		int count = read(0, &key, 1);
		if (count <= 0 && length == 0)
			exit();
		if (count <= 0 || key == '\n')
			break;
		if (key != '\b' && key != DELETE) {
			line[MIN(length++, size - 1)] = key;
		} else if (length > 0) {
			length--;
			printf("\b \b");
		}
	}
	if (length >= size)
		debugf("sh: a line has at most %d characters\n", size - 1);
	line[length < size ? length : 0] = '\0';
}

int main(int argc, char **argv) {
	static char line[MAX_LINE];
	if (argc > 1) {
		close(0);
		if (open(argv[1], O_RDONLY) != 0)
			fail("cannot open %s\n", argv[1]);
	}
	for (;;) {
		if (iscons(0) == 1)
			printf("$ ");
		readline(line, sizeof line);
		if (line[0] == '#' || line[0] == '\0')
			continue;
		int child = fork();
		if (child == 0)
			runcmd(line);
		if (child < 0)
			fail("cannot fork: error %d\n", child);
		wait(child);
	}
}
