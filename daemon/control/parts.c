#include "daemon/control/parts.h"

#include "proto/times.h"

#define OWN_ID UINT64_MAX /* above any that a sender may give */

static tv_backfill *take_turn(tv_request *request, uint64_t id, uint64_t part, bool may_begin) {
    tv_backfills *backfills = &request->core->backfills;
    tv_backfill *backfill = tv_backfills_find(backfills, id, request->symbol);
    const bool begins = !backfill && may_begin && part == 1;
    if (begins && (backfill = tv_backfills_begin(backfills, id, request->symbol)))
        backfill->next_part = 1;
    if (backfill ? backfill->busy : begins) {
        tv_error_set(&request->error, TV_ERR_BUSY, "other backfills are under way: try again");
        return NULL;
    }
    if (!backfill || backfill->next_part != part) {
        tv_member_count(&request->reply, "next", backfill ? backfill->next_part : 1);
        return NULL;
    }
    backfill->busy = true;
    return backfill;
}

tv_backfill *tv_parts_take_turn(tv_request *request, bool may_begin) {
    uint64_t id = 0, part = 0;
    if (!tv_request_count(request, "id", &id) || !tv_request_count(request, "part", &part))
        return NULL;
    if (id && part)
        return take_turn(request, id, part, may_begin);
    tv_error_set(&request->error, TV_ERR_INVALID, "a backfill needs an \"id\" and a \"part\"");
    return NULL;
}

tv_backfill *tv_parts_take_own_turn(tv_request *request) {
    return take_turn(request, OWN_ID, 1, true);
}

void tv_parts_end_turn(tv_request *request, tv_backfill *backfill, bool is_over) {
    backfill->busy = false;
    backfill->used_ns = tv_monotonic_now_ns();
    if (is_over || request->error.code != TV_OK)
        tv_backfill_end(backfill);
    tv_request_finish(request);
}
