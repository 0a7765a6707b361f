#include "client/reader/interleaving.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS = 16 };
/* A jump is over the first share of the price, or the second for ticks that are seconds apart. */
static const double JUMP_MIN = 0.2, QUICK_JUMP_MIN = 0.02, QUICK_S = 30;
/* It is this many times the least step seen, so not the bounce on a coarse grid, and it lands this
 * many times nearer to an earlier level. */
static const double OWN_STEPS = 10;
/* Each such jump counts for 1, and each tick takes some off. A stray print makes two at most, so
 * neither a burst of those nor one in every twenty ticks reaches the limit. */
static const double EVIDENCE_LIMIT = 12, EVIDENCE_FADE = 0.125;

struct tv_price_trail {
    double price; /* 0 before the first */
    int64_t time_ns;
    double least_step; /* as a share of the price; 0 until it has moved */
    double evidence;
    float levels[LEVELS]; /* the prices before the latest jumps */
    uint32_t jumps;
};

static tv_price_trail *trail_of(tv_interleaving *interleaving, uint32_t symbol) {
    if (symbol >= interleaving->trail_count) {
        const size_t count = 2 * (size_t)symbol + 1, known = interleaving->trail_count;
        tv_price_trail *trails = realloc(interleaving->trails, count * sizeof *trails);
        if (!trails)
            return NULL;
        memset(trails + known, 0, (count - known) * sizeof *trails);
        interleaving->trails = trails;
        interleaving->trail_count = count;
    }
    return &interleaving->trails[symbol];
}

/* 0 if it shows none. The middle of a wide quote jumps by itself. */
static double price_of(const tv_tick *tick) {
    const double price = fmax(tv_tick_price(tick), 0);
    switch (tick->kind) {
    case TV_TICK_PRICE:
    case TV_TICK_BAR:
        return price;
    case TV_TICK_QUOTE:
        return fabs(tick->quote.ask - tick->quote.bid) > QUICK_JUMP_MIN * price ? 0 : price;
    case TV_TICK_RETURN:
    case TV_TICK_OPTION:
        break;
    }
    return 0;
}

static double step_between(double a, double b) {
    return a > b ? (a - b) / b : (b - a) / a;
}

static void note_step(tv_price_trail *trail, double step) {
    if (step > 0 && (step < trail->least_step || trail->least_step == 0))
        trail->least_step = step;
}

static bool lands_on_a_level(tv_price_trail *trail, double price, double jump) {
    double nearest = INFINITY;
    for (size_t i = 0; i < LEVELS && i < trail->jumps; i++)
        nearest = fmin(nearest, step_between((float)price, trail->levels[i]));
    note_step(trail, isfinite(nearest) ? nearest : 0);
    trail->levels[trail->jumps++ % LEVELS] = (float)trail->price;
    return jump > OWN_STEPS * trail->least_step && nearest < QUICK_JUMP_MIN &&
           jump > OWN_STEPS * nearest;
}

bool tv_interleaving_observe(tv_interleaving *interleaving, const tv_parsed_row *record) {
    const double price = price_of(&record->tick);
    if (price == 0)
        return true;
    tv_price_trail *trail = trail_of(interleaving, record->symbol);
    if (!trail)
        return false;
    const double step = trail->price > 0 ? step_between(price, trail->price) : 0;
    const double gap_s = fabs((double)record->tick.time_ns - (double)trail->time_ns) / TV_NS_PER_S;
    note_step(trail, step);
    trail->evidence = trail->evidence > EVIDENCE_FADE ? trail->evidence - EVIDENCE_FADE : 0;
    if (step > (gap_s < QUICK_S ? QUICK_JUMP_MIN : JUMP_MIN))
        trail->evidence += lands_on_a_level(trail, price, step);
    if (trail->evidence >= EVIDENCE_LIMIT) {
        interleaving->found = true;
        interleaving->symbol = record->symbol;
        interleaving->line = record->line;
        interleaving->from = trail->price;
        interleaving->to = price;
    }
    trail->price = price;
    trail->time_ns = record->tick.time_ns;
    return true;
}

void tv_interleaving_free(tv_interleaving *interleaving) {
    free(interleaving->trails);
}
