/* Intrusive lists under their BSD names. `link` names the field that chains the nodes. */
#ifndef MOS_QUEUE_H
#define MOS_QUEUE_H

#include <stddef.h>

/*
 * As in the course, the arguments are evaluated more than once, and removing a node leaves its
 * own links as they were. An allocator's mistakes show the same way here as there.
 */

/* LIST: le_prev is the address of whichever pointer leads to the node. */

#define LIST_HEAD(name, type) struct name { struct type *lh_first; }
#define LIST_ENTRY(type) struct { struct type *le_next, **le_prev; }
#define LIST_HEAD_INITIALIZER(list) { NULL }

#define LIST_FIRST(list) ((list)->lh_first)
#define LIST_NEXT(node, link) ((node)->link.le_next)
#define LIST_EMPTY(list) (!LIST_FIRST(list))
#define LIST_INIT(list) ((void)(LIST_FIRST(list) = NULL))
#define LIST_FOREACH(node, list, link) \
	for ((node) = LIST_FIRST(list); (node) != NULL; (node) = LIST_NEXT(node, link))

/* Puts `node` where the pointer `slot` leads. */
#define _LIST_SPLICE(slot, node, link)                                        \
	do {                                                                  \
		LIST_NEXT(node, link) = (slot);                               \
		if (slot)                                                     \
			(slot)->link.le_prev = &LIST_NEXT(node, link);        \
		(slot) = (node);                                              \
		(node)->link.le_prev = &(slot);                               \
	} while (0)

#define LIST_INSERT_HEAD(list, node, link) _LIST_SPLICE(LIST_FIRST(list), node, link)

/* Puts `node` after `anchor`, which may be the last. Four links change, or three at the end. */
#define LIST_INSERT_AFTER(anchor, node, link) /* Exercise 2.2: LIST_INSERT_AFTER */ _LIST_SPLICE(LIST_NEXT(anchor, link), node, link) /* End of exercise. */

#define LIST_INSERT_BEFORE(anchor, node, link)                                \
	do {                                                                  \
		__auto_type _slot = (anchor)->link.le_prev;                   \
		_LIST_SPLICE(*_slot, node, link);                             \
	} while (0)

#define LIST_REMOVE(node, link)                                               \
	do {                                                                  \
		__auto_type _follower = LIST_NEXT(node, link);                \
		if (_follower)                                                \
			_follower->link.le_prev = (node)->link.le_prev;       \
		*(node)->link.le_prev = _follower;                            \
	} while (0)

/* TAILQ: a list whose head also holds the address of the last node's forward pointer. */

#define TAILQ_HEAD(name, type) struct name { struct type *tqh_first, **tqh_last; }
#define TAILQ_ENTRY(type) struct { struct type *tqe_next, **tqe_prev; }
#define TAILQ_HEAD_INITIALIZER(queue) { NULL, &(queue).tqh_first }

#define TAILQ_FIRST(queue) ((queue)->tqh_first)
#define TAILQ_NEXT(node, link) ((node)->link.tqe_next)
#define TAILQ_EMPTY(queue) (!TAILQ_FIRST(queue))
#define TAILQ_INIT(queue) ((void)(*((queue)->tqh_last = &TAILQ_FIRST(queue)) = NULL))

/* A head and an entry have one layout, so a backward pointer can be followed twice. */
#define _TAILQ_OWNER(slot, name) (*((struct name *)(slot))->tqh_last)
#define TAILQ_LAST(queue, name) _TAILQ_OWNER((queue)->tqh_last, name)
#define TAILQ_PREV(node, name, link) _TAILQ_OWNER((node)->link.tqe_prev, name)

#define TAILQ_FOREACH(node, queue, link) \
	for ((node) = TAILQ_FIRST(queue); (node) != NULL; (node) = TAILQ_NEXT(node, link))
#define TAILQ_FOREACH_REVERSE(node, queue, name, link) \
	for ((node) = TAILQ_LAST(queue, name); (node) != NULL; (node) = TAILQ_PREV(node, name, link))

/* The backward pointer that follows `slot`: the next node's, or the head's at the end. */
#define _TAILQ_BACK(queue, slot, link) \
	(*(*(slot) ? &(*(slot))->link.tqe_prev : &(queue)->tqh_last))

/* Puts `node` just before the owner of the backward pointer `back`. */
#define _TAILQ_SPLICE(back, node, link)                                       \
	do {                                                                  \
		__auto_type _back = &(back);                                  \
		__auto_type _node = (node);                                   \
		_node->link.tqe_prev = *_back;                                \
		TAILQ_NEXT(_node, link) = **_back;                            \
		**_back = _node;                                              \
		*_back = &TAILQ_NEXT(_node, link);                            \
	} while (0)

#define TAILQ_INSERT_TAIL(queue, node, link) _TAILQ_SPLICE((queue)->tqh_last, node, link)
#define TAILQ_INSERT_BEFORE(anchor, node, link) _TAILQ_SPLICE((anchor)->link.tqe_prev, node, link)
#define TAILQ_INSERT_HEAD(queue, node, link) \
	_TAILQ_SPLICE(_TAILQ_BACK(queue, &TAILQ_FIRST(queue), link), node, link)
#define TAILQ_INSERT_AFTER(queue, anchor, node, link) \
	_TAILQ_SPLICE(_TAILQ_BACK(queue, &TAILQ_NEXT(anchor, link), link), node, link)

#define TAILQ_REMOVE(queue, node, link)                                                   \
	do {                                                                              \
		_TAILQ_BACK(queue, &TAILQ_NEXT(node, link), link) = (node)->link.tqe_prev; \
		*(node)->link.tqe_prev = TAILQ_NEXT(node, link);                          \
	} while (0)

/* Moves all of `other` to the end of `queue`. */
#define TAILQ_CONCAT(queue, other, link)                                      \
	while (!TAILQ_EMPTY(other)) {                                         \
		__auto_type _moved = TAILQ_FIRST(other);                      \
		TAILQ_REMOVE(other, _moved, link);                            \
		TAILQ_INSERT_TAIL(queue, _moved, link);                       \
	}

#endif
