/* What comes in numbered parts, under an `id`: a backfill, or a renamed symbol. */
#pragma once

#include "daemon/control/request.h"

/* The request's place among the backfills, now busy. NULL if there is nothing more to do: the reply
 * then has an error, or names the part to send. */
tv_backfill *tv_parts_take_turn(tv_request *request, bool may_begin);
/* Likewise, for work that has no sender to number it. */
tv_backfill *tv_parts_take_own_turn(tv_request *request);
/* Finishes the request. One that has failed in any way is over, so no part of it can be used. */
void tv_parts_end_turn(tv_request *request, tv_backfill *backfill, bool is_over);
