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
} tv_handoff;

bool tv_handoff_open(tv_handoff *handoff, tv_error *error);
void tv_handoff_close(tv_handoff *handoff); /* once the writer has gone */

/* For the writer. A message's own line breaks become spaces. False when out of memory. */
bool tv_handoff_add(tv_handoff *handoff, const char *message, size_t size);
size_t tv_handoff_flush(tv_handoff *handoff); /* never waits; returns the bytes that are left */
void tv_handoff_end(tv_handoff *handoff);     /* the reader comes to the end of the pipe */
void tv_handoff_notify(tv_handoff *handoff, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For the reader. False if there is none. */
bool tv_handoff_take_notice(tv_handoff *handoff, char text[TV_NOTICE_SIZE]);
