/* What a websocket's thread hands to the thread that reads it: messages, as the lines of a pipe,
 * and notices for the user. Lines that the pipe has no room for wait in memory, so that the link
 * stays alive while the reader is held up. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/base/error.h"

#include <pthread.h>

enum { TV_NOTICE_SIZE = 400, TV_NOTICES_MAX = 64 };

typedef struct {
    int read_fd, write_fd;
    /* The writer's alone. */
    tv_bytes waiting;
    size_t written; /* of those bytes */
    /* Under the lock. When the ring is full, the oldest notice goes. */
    pthread_mutex_t lock;
    char notices[TV_NOTICES_MAX][TV_NOTICE_SIZE];
    size_t notices_added, notices_taken;
} tv_spool;

bool tv_spool_open(tv_spool *spool, tv_error *error);
void tv_spool_close(tv_spool *spool); /* once the writer has gone */

/* For the writer. A message's own line breaks become spaces. False when out of memory. */
bool tv_spool_add(tv_spool *spool, const char *message, size_t size);
size_t tv_spool_flush(tv_spool *spool); /* never waits; returns the bytes that are left */
void tv_spool_end(tv_spool *spool);     /* the reader comes to the end of the pipe */
void tv_spool_notify(tv_spool *spool, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For the reader. False if there is none. */
bool tv_spool_take_notice(tv_spool *spool, char text[TV_NOTICE_SIZE]);
