/* A position as an exposure to symbols: its own, and the rates that turn it into the book's money.
 */
#pragma once

#include "daemon/estimator/covariance/panel.h"
#include "proto/positions.h"

enum { TV_RATE_LEGS = 2, TV_NO_MEMBER = -1 };

/* European. `years` are of 365.25 days, and the rates are continuously compounded. */
typedef struct {
    bool is_call;
    double strike, years, vol, rate, yield;
} tv_option_terms;

/* Members are counted in order of name, and amounts are in the book's money. */
typedef struct {
    const tv_position *position;
    int of;                    /* TV_NO_MEMBER for cash */
    int rate_of[TV_RATE_LEGS]; /* its currency is the product of these prices, each to its power */
    int power[TV_RATE_LEGS];   /* 1, -1, or 0 for none */
    bool absolute;             /* its symbol's changes are in units of price */
    double spot;

    double value;
    double exposure; /* the gain when its symbol changes by 1, for small changes */
    double funded;   /* what moves with its currency: all of its value, but none of a future's */

    bool repriced; /* as an option, of which it holds `units` at `premium` each */
    double units, premium;
    tv_option_terms option;
} tv_holding;

double tv_option_price(const tv_option_terms *option, double spot);
double tv_option_delta(const tv_option_terms *option, double spot);
double tv_option_implied_vol(const tv_option_terms *option, double spot, double price);

/* While its currency stands still. Implied volatility goes as the spot to the power `-response`. */
double tv_holding_own_gain(const tv_holding *holding, double change, double years, double response);

/* When its currency grows by that factor. */
static inline double tv_holding_converted(const tv_holding *holding, double gain, double growth) {
    return gain * growth + holding->funded * (growth - 1);
}

/* When each member changes by `changes`, and `years` pass. */
double tv_holding_gain(const tv_holding *holding, const double *changes, double years,
                       double response);
