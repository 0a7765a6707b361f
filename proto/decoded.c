#include "proto/decoded.h"

#include <stdlib.h>

void tv_tick_list_free(tv_tick_list *list) {
    free(list->ticks);
    *list = (tv_tick_list){0};
}

tv_decoded_tick *tv_tick_list_add(tv_tick_list *list) {
    if (list->count == list->capacity) {
        const size_t capacity = list->capacity ? 2 * list->capacity : 16;
        tv_decoded_tick *ticks = realloc(list->ticks, capacity * sizeof *ticks);
        if (!ticks)
            return NULL;
        list->ticks = ticks;
        list->capacity = capacity;
    }
    return &list->ticks[list->count++];
}
