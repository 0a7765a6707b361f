/* A market, from the list of its sessions. */
#pragma once

#include "daemon/estimator/market.h"

enum { TV_MARKET_ZONE_SIZE = 64 };

typedef struct {
    tv_bytes sessions;                   /* as in tv_market_file */
    char zone_name[TV_MARKET_ZONE_SIZE]; /* empty if it is not known */
    int64_t first_day, last_day;         /* the list is complete between these */
} tv_session_list;

/* Copies what it needs. NULL on failure. */
const tv_market *tv_market_create(const char *name, const tv_session_list *list, tv_error *error);

/* 0 is Monday. */
static inline int tv_weekday_of(int64_t day) {
    return (int)((day % 7 + 10) % 7);
}
