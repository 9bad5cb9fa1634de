#include <lib.h>

int pageref(void *va) {
	return is_mapped(va) ? pages[PPN(vpt[VPN(va)])].pp_ref : 0;
}
