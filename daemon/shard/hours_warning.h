/* Lists a symbol among the daemon's problems while its ticks do not fit its hours. */
#pragma once

#include "daemon/shard/symbol_table.h"

/* After any change of the entry's instrument. Cheap enough for each tick. */
void tv_hours_warning_review(tv_entry *entry);
void tv_hours_warning_forget(tv_entry *entry);
