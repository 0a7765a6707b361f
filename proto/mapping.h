/* A field mapping: where the parts of a tick lie in someone else's JSON.
 *
 * Its text is KEY=PATH entries, separated by spaces or commas:
 *
 *     symbol=data.s time=data.T price=data.p where=data.e:aggTrade
 *     each=1 symbol=$.-1 price=0 time=2 where=$.-2:trade
 *
 * The keys are a tick's fields (symbol time price bid ask return dt seq spot strike expiry rate
 * type bar bar.open bar.high bar.low bar.volume bar.split bar.dividend). A field that is left out
 * is looked for under its own name, but naming one of price, bid, ask or return turns off the
 * others, and the rest are read only if named. A price is a bar's close if `bar` finds anything or,
 * without that key, if one of a bar's members is named.
 *
 * A path is member names and array positions
 * (negative: from the end), joined by dots. 'TEXT' is a constant, and @topic is the message's
 * topic.
 *
 * PATH~PATTERN finds only a text that fits the pattern, where * is any text and % is the part to
 * keep: channel~trades_%. A lone * finds any value but null, false and an empty one.
 *
 * `each` names an array of ticks inside the message; one step of it may be *, for every element of
 * an array. Paths then start at the tick, unless they begin with "$.". `id` names a trade, so that
 * a reader can tell its replay.
 *
 * A condition is PATH:A|B, PATH!:A|B (some other value) or PATH~PATTERN. Whatever fails a `where`
 * condition is passed over, as is whatever has no price, bid, ask or return. A tick that meets a
 * `skip` condition is counted as off the market, and left out. Both may be repeated.
 * PATH.*:A|B holds if any element of the array at PATH is A or B.
 *
 * A payload that is an array is a batch of messages, unless a path enters it by position. */
#pragma once

#include "proto/base/error.h"

/* Immutable, and safe to share between threads. */
typedef struct tv_mapping tv_mapping;

tv_mapping *tv_mapping_parse(const char *text, tv_error *error); /* NULL on failure */
void tv_mapping_destroy(tv_mapping *mapping);                    /* NULL is fine */

bool tv_mapping_identifies(const tv_mapping *mapping); /* whether it has the key id */
