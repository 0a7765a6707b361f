/* Whether a symbol waits for a replay, because the events in its past have changed. */
#pragma once

#include "daemon/shard/symbol_table.h"

void tv_past_events_review(
    tv_entry *entry); /* after its settings have been compared with today's */
/* After a replay, or an attempt. If they are still wrong, `why` is shown as a problem. */
void tv_past_events_settle(tv_entry *entry, const char *why);
void tv_past_events_forget(tv_entry *entry);
