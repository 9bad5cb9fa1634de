/*
 * Reads the options of a command line, and leaves the other words in argc and argv:
 *
 *	ARGBEGIN {
 *	case 'n': name = ARGF(); break;
 *	default: printf("unknown option %c\n", ARGC());
 *	} ARGEND
 */
#ifndef MOS_ARGS_H
#define MOS_ARGS_H

/* Takes the next word and gives its letters, if it is an option. "--" ends the options. */
static inline char *_next_options(int *argc, char ***argv) {
	if (*argc <= 0 || (**argv)[0] != '-' || (**argv)[1] == '\0')
		return 0;
	char *letters = *(*argv)++ + 1;
	--*argc;
	return letters[0] == '-' && letters[1] == '\0' ? 0 : letters;
}

/* An option's value is the rest of its word, or else the next word, or else NULL. */
static inline char *_option_value(char **letters, int *argc, char ***argv) {
	char *rest = *letters;
	*letters = "";
	if (*rest != '\0')
		return rest;
	if (*argc <= 0)
		return 0;
	--*argc;
	return *(*argv)++;
}

#define ARGBEGIN                                                              \
	if (argc > 0)                                                         \
		argc--, argv++;                                               \
	for (char *_letters, _letter; (_letters = _next_options(&argc, &argv));) \
		while ((_letter = *_letters++))                               \
			switch (_letter)
#define ARGEND
#define ARGC() _letter
#define ARGF() _option_value(&_letters, &argc, &argv)

#endif
