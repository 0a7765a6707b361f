#include "daemon/shard/news.h"

#include "daemon/runtime/counters.h"
#include "daemon/shard/interest.h"
#include "proto/encode.h"

#include <stdlib.h>
#include <string.h>

enum { POST_AT_BYTES = 48 << 10, SPARE_BULLETINS = 32 };

struct tv_bulletin {
    tv_job job;
    tv_newsroom *room;
    tv_bytes items;
};

/* Followed by the symbol, then the estimate if it has one, then the text. */
typedef struct {
    tv_news_kind kind;
    bool has_estimate;
    size_t symbol_size, text_size;
} item_header;

static void free_bulletin(tv_bulletin *bulletin) {
    tv_bytes_free(&bulletin->items);
    free(bulletin);
}

void tv_newsroom_close(tv_newsroom *room) {
    for (tv_link *link; (link = tv_queue_pop(&room->spare));)
        free_bulletin(TV_OWNER(link, tv_bulletin, job.link));
}

void tv_newsroom_tell(const tv_newsroom *room, const tv_news *news) {
    for (tv_listener *listener = room->listeners; listener; listener = listener->next)
        listener->hear(listener, news);
}

static void deliver_item(const tv_newsroom *room, tv_cursor *in) {
    item_header header;
    tv_estimate estimate;
    memcpy(&header, tv_get_raw(in, sizeof header), sizeof header);
    tv_news news = {header.kind, (const char *)tv_get_raw(in, header.symbol_size), NULL, NULL,
                    header.text_size};
    if (header.has_estimate)
        news.estimate = memcpy(&estimate, tv_get_raw(in, sizeof estimate), sizeof estimate);
    if (header.text_size)
        news.text = (const char *)tv_get_raw(in, header.text_size);
    tv_newsroom_tell(room, &news);
}

static void deliver(tv_job *job) {
    tv_bulletin *bulletin = TV_OWNER(job, tv_bulletin, job);
    tv_newsroom *room = bulletin->room;
    for (tv_cursor in = {bulletin->items.data, bulletin->items.size, false}; in.left;)
        deliver_item(room, &in);
    room->undelivered--;
    tv_bytes_clear(&bulletin->items);
    if (tv_queue_count(&room->spare) < SPARE_BULLETINS)
        tv_queue_push(&room->spare, &bulletin->job.link);
    else
        free_bulletin(bulletin);
}

static tv_bulletin *new_bulletin(tv_newsroom *room) {
    tv_link *link = tv_queue_pop(&room->spare);
    if (link)
        return TV_OWNER(link, tv_bulletin, job.link);
    tv_bulletin *bulletin = malloc(sizeof *bulletin);
    if (bulletin)
        *bulletin = (tv_bulletin){.job.run = deliver, .room = room};
    return bulletin;
}

static bool put_item(tv_bytes *out, tv_news_kind kind, const char *symbol,
                     const tv_estimate *estimate, unsigned interest) {
    item_header header = {kind, interest & TV_WATCHED, strlen(symbol) + 1, 0};
    const size_t start = out->size;
    tv_bytes_extend(out, sizeof header);
    tv_put_raw(out, symbol, header.symbol_size);
    if (header.has_estimate)
        tv_put_raw(out, estimate, sizeof *estimate);
    const size_t text_start = out->size;
    if (interest & (TV_SUBSCRIBED | TV_RELAYED))
        tv_encode_estimate(out, symbol, estimate);
    if (out->failed) {
        out->size = start;
        return out->failed = false;
    }
    header.text_size = out->size - text_start;
    memcpy(out->data + start, &header, sizeof header);
    return true;
}

void tv_bulletin_add(tv_newsroom *room, tv_bulletin **bulletin, tv_news_kind kind,
                     const char *symbol, const tv_estimate *estimate, unsigned interest) {
    if (!*bulletin)
        *bulletin = new_bulletin(room);
    if (!*bulletin || !put_item(&(*bulletin)->items, kind, symbol, estimate, interest))
        tv_count(TV_NEWS_DROPPED, 1);
    else if ((*bulletin)->items.size >= POST_AT_BYTES)
        tv_bulletin_post(bulletin);
}

void tv_bulletin_post(tv_bulletin **bulletin) {
    if (!*bulletin)
        return;
    (*bulletin)->room->undelivered++;
    tv_loop_post((*bulletin)->room->loop, &(*bulletin)->job);
    *bulletin = NULL;
}
