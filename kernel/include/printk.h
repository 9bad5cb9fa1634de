/* Kernel messages and panics. */
#ifndef MOS_PRINTK_H
#define MOS_PRINTK_H

#include <machine.h>
#include <stdarg.h>
#include <types.h>

/* The console, as a sink for vprintfmt. */
void outputk(void *unused, const char *text, size_t length);
void printk(const char *format, ...);

/* Prints the place and the message, then halts. */
void _panic(const char *file, int line, const char *function, const char *format, ...);

#define panic(...) _panic(__FILE__, __LINE__, __func__, __VA_ARGS__)
#define panic_on(call) \
	({ int _status = (call); if (_status) panic("'%s' returned %d", #call, _status); (void)0; })

#endif
