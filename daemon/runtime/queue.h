/* First-in, first-out lists whose links live in the items, so that queueing cannot fail. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* The struct that holds `pointer` as its `member`. */
#define TV_OWNER(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

typedef struct tv_link {
    struct tv_link *next;
} tv_link;

/* For one thread. Starts zeroed. */
typedef struct {
    tv_link *first, *last; /* `last` means nothing while the chain is empty */
    size_t count;
} tv_chain;

void tv_chain_push(tv_chain *chain, tv_link *link);
void tv_chain_push_front(tv_chain *chain, tv_link *link);
tv_link *tv_chain_pop(tv_chain *chain);           /* NULL when empty */
void tv_chain_move(tv_chain *to, tv_chain *from); /* appends, and empties `from` */

/* For any number of threads. */
typedef struct {
    pthread_mutex_t lock;
    tv_chain chain;
} tv_queue;

#define TV_QUEUE_EMPTY ((tv_queue){.lock = PTHREAD_MUTEX_INITIALIZER})

void tv_queue_push(tv_queue *queue, tv_link *link);
tv_link *tv_queue_pop(tv_queue *queue); /* NULL when empty */
void tv_queue_take_all(tv_queue *queue, tv_chain *to);
size_t tv_queue_count(tv_queue *queue);
