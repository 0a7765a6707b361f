/* Sends the spooled ticks: a symbol at a time, a part at a time, and then its commit. */
#pragma once

#include "client/lib/feed_state.h"

uint64_t tv_past_to_send(const tickvol_feed *feed);
tickvol_status tv_send_part(tickvol_feed *feed);
tickvol_status tv_take_part_answer(tickvol_feed *feed);
