/* Scheduled news: how much variance each kind brings this symbol, and how much of it is under way.
 * docs/methods.md gives the equations.
 *
 * News adds to the ordinary variance, and is kept from the stages that learn that. Its variance is
 * released in parts, each of which runs out at its own pace. */
#pragma once

#include "daemon/estimator/base/section.h"
#include "daemon/estimator/events/kinds.h"
#include "daemon/estimator/events/told.h"
#include "proto/estimate.h"
#include "proto/risk.h"

extern const tv_section tv_news_section;

typedef struct {
    double open, closed; /* added to the moves in open market, and over closures */
    double own;          /* of both, the part that other symbols do not share */
} tv_news_variance;

/* Moves from the last update to one at the schedule's present, over `open_s` of trading. */
void tv_news_advance(tv_news *news, const tv_told *told, const tv_news_basis *basis, double open_s);
/* What news has added since the last update. */
tv_news_variance tv_news_due(const tv_news *news);
/* That, and what is about to come: how far a price may move with no cause for doubt. */
double tv_news_allowance(const tv_news *news);
/* At an update, learns from the `square` of its moves, of which `ordinary` was expected without
 * news. Nothing is due after it. */
void tv_news_learn(tv_news *news, double square, double ordinary);
/* At every update, which spanned so many trading days. */
void tv_news_follow_level(tv_news *news, double day_variance, double days);
/* For a change of units or of clock: keeps the sizes, which are ratios. */
void tv_news_forget_variances(tv_news *news);

/* news_ahead.c. These change nothing. `names` may be NULL, and is added to. */

/* Over the next `open_s` of open market, without the moves over closures. */
double tv_news_over_open(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                         double open_s, double *own, tv_event_names *names);
/* Over whole trading days. */
double tv_news_over_days(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                         const tv_days_ahead *ahead, double *own, tv_event_names *names);
bool tv_news_next(const tv_news *news, const tv_told *told, const tv_news_basis *basis,
                  tv_next_event *next);
