/* Draws traces as one SVG picture: for each, its returns above its volatility and band. */
#pragma once

#include "client/plot/trace.h"
#include "proto/base/bytes.h"

typedef struct {
    const char *symbol;
    const tv_trace *trace; /* with at least one point */
} tv_figure;

/* `absolute`: changes are in units of price, and not shares of it. */
void tv_svg_draw(tv_bytes *out, const tv_figure *figures, size_t count, bool absolute);
