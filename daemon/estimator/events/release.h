/* How large an event is expected to be, and how its variance is spread over time. For the files of
 * news alone. */
#pragma once

#include "daemon/estimator/events/kinds.h"
#include "daemon/estimator/events/told.h"

/* Where an event that may come at either of two times stands. */
enum { TV_NEWS_SETTLED, TV_NEWS_TRYING_EARLY, TV_NEWS_BETWEEN, TV_NEWS_TRYING_LATE };

/* The symbol's place for that kind, or else TV_NEWS_KINDS. */
size_t tv_news_find(const tv_news *news, const tv_event_row *row);
/* What is believed of a kind that has not been seen. */
tv_news_kind tv_news_new_kind(const tv_event_row *row, const tv_event_list *list);

double tv_news_size(const tv_news *news, const tv_news_kind *kind, const tv_event_row *row,
                    const tv_news_basis *basis);
/* The chance that the reaction is at its early time, by all that has been seen so far. */
double tv_news_early_chance(const tv_news *news, const tv_news_kind *kind,
                            const tv_reaction *reaction, bool early_has_passed);

/* The shares of an event's variance. */
typedef struct {
    double at_once; /* in a daily close, or in the move over the closure that it came in */
    double parts[TV_NEWS_PARTS];
} tv_release;

tv_release tv_release_of(const tv_reaction *reaction, bool daily, bool in_closure);
/* The share of a part that runs out in so much open market. */
double tv_release_share(size_t part, double open_s, const tv_news_basis *basis);
