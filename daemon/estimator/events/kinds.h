/* What a symbol knows of each kind of news. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { TV_NEWS_KINDS = 12, TV_NEWS_PARTS = 4 };

typedef struct {
    int64_t name_hash; /* 0 for a free place */
    float size;        /* in ordinary days' variances */
    float prior, weight;
    float habit; /* the chance that it comes before the session, when that is not said */
    /* For an event that may come at either of two times: the variance that it would have added to
     * this update, and the chance that was given to that. Then what the first time showed. */
    float tried, chance, first_odds;
    uint8_t stage;
    bool has_instant, is_own, is_given;
    float left[TV_NEWS_PARTS];
    float due, due_closed; /* since the last update, in open market and over closures */
    float variance;        /* of the whole of its latest event */
} tv_news_kind;

/* Starts zeroed. */
typedef struct {
    bool is_under_way;
    int64_t time_ns;       /* of the last update */
    double stamped_early;  /* the chance that bars bear the time of their start, less a half */
    double usual_variance; /* of a trading day, over some months */
    double usual_days;     /* that the mean is of */
    double own_moves;      /* the sum of the parts of moves that the symbol's own news made */
    tv_news_kind kinds[TV_NEWS_KINDS];
} tv_news;

/* What the other stages know of the symbol, without its news. */
typedef struct {
    double day_variance; /* expected of the coming trading day */
    double day_open_s;
    double unit; /* of a size that is given as a share: 1, or the price under changes = absolute */
} tv_news_basis;
