/* A symbol's move over a past period, from its prices as they were given. */
#include "daemon/estimator/base/units.h"
#include "daemon/estimator/book.h"

#include <math.h>

#define DAY_NS (TV_DAY_S * TV_NS_PER_S)

/* What the step to this price holds that is no return: new shares for one old, or a whole roll. */
static double told_ratio(const tv_period_move *move, const tv_tick *tick, const tv_events *events,
                         const char *symbol) {
    const double step = move->last / tv_tick_price(tick);
    double split =
        tick->kind == TV_TICK_BAR && tick->bar.split > 0 ? tv_action_value(tick->bar.split) : 1;
    tv_event_match match = tv_events_match(events, symbol);
    for (const tv_event_list *list; (list = tv_events_next_list(events, &match));)
        for (size_t i = tv_event_list_after(list, move->last_ns);
             i < list->count && list->rows[i].time_ns <= tick->time_ns; i++) {
            if (list->rows[i].type == TV_ROLL && step > 0 && isfinite(step))
                return step;
            if (list->rows[i].type == TV_SPLIT)
                split = list->rows[i].value;
        }
    return fabs(log(step / split)) < fabs(log(step)) ? split : 1;
}

void tv_period_move_add(tv_period_move *move, const tv_period *period, const tv_tick *tick,
                        const tv_events *events, const char *symbol) {
    if (tick->time_ns < period->from_ns || tick->time_ns >= period->to_ns ||
        (move->seen && tick->time_ns < move->last_ns))
        return;
    const double price = tv_tick_price(tick);
    if (!move->seen || tv_floor_div(tick->time_ns, DAY_NS) == tv_floor_div(move->first_ns, DAY_NS))
        *move = (tv_period_move){.first_ns = tick->time_ns, .first = price, .seen = true};
    else if (tick->kind == TV_TICK_RETURN)
        move->returns += tick->change.log_return;
    else
        move->first /= told_ratio(move, tick, events, symbol);
    move->last_ns = tick->time_ns;
    move->last = price;
}
