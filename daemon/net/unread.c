#include "daemon/net/unread.h"

#include "daemon/runtime/counters.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* A reply is refused by what was unread before it, so one of any size gets through. */
enum { CLIENT_BYTES_MAX = 16 << 20, ALL_BYTES_MAX = 128 << 20 };
/* A shorter one always goes, since it may tell of a change that has been made. */
enum { SHORT_BYTES = 1024 };
enum { CLIENT_SLOTS = 4096 }; /* clients whose hashes meet share a bound */

/* libzmq's thread lowers these, perhaps after the socket has closed. */
static atomic_size_t of_client[CLIENT_SLOTS], of_all;

typedef struct {
    size_t slot, size;
    char reply[];
} counted;

static void release(void *data, void *hint) {
    (void)data;
    /* libzmq has ordered this after the reply was made, but where ThreadSanitizer cannot see it. */
    (void)atomic_load_explicit(&of_all, memory_order_acquire);
    counted *held = hint;
    of_client[held->slot] -= held->size;
    of_all -= held->size;
    free(held);
}

bool tv_unread_reply(zmq_msg_t *message, uint32_t client, const char *reply, size_t size) {
    static const char refusal[] = "{\"ok\":false,\"error\":\"too many replies are waiting to be "
                                  "read: read those, and ask again\"}";
    const size_t slot = client % CLIENT_SLOTS;
    if (size > SHORT_BYTES && (of_client[slot] > CLIENT_BYTES_MAX || of_all > ALL_BYTES_MAX)) {
        tv_count(TV_REPLIES_DROPPED, 1);
        reply = refusal;
        size = sizeof refusal - 1;
    }
    if (size <= SHORT_BYTES) {
        if (zmq_msg_init_size(message, size) != 0)
            return false;
        memcpy(zmq_msg_data(message), reply, size);
        return true;
    }
    counted *held = malloc(sizeof *held + size);
    if (!held)
        return false;
    *held = (counted){slot, size};
    memcpy(held->reply, reply, size);
    of_client[slot] += size;
    of_all += size;
    if (zmq_msg_init_data(message, held->reply, size, release, held) == 0)
        return true;
    release(NULL, held);
    return false;
}
