/* One observation of one instrument, as every layer passes it. Its symbol travels beside it. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TV_SYMBOL_MAX = 64 }; /* bytes, without the terminator */
#define TV_NS_PER_S INT64_C(1000000000)
#define TV_RETURN_MAX 50.0

/* The values are stored and sent: never renumber them. Whatever reads a price from a tick switches
 * on these with no default, so that the compiler lists those places when a kind is added. */
typedef enum {
    TV_TICK_PRICE = 0,
    TV_TICK_QUOTE = 1,
    TV_TICK_RETURN = 2,
    TV_TICK_OPTION = 3,
    TV_TICK_BAR = 4,
} tv_tick_kind;
enum { TV_TICK_KIND_COUNT = TV_TICK_BAR + 1 };

typedef struct {
    int64_t time_ns;
    int64_t seq; /* not negative; meaningful if has_seq */
    tv_tick_kind kind;
    bool has_seq;
    union {
        double price;
        struct {
            double bid, ask;
        } quote;
        struct {
            double log_return;
            double dt_s; /* 0 when not given */
        } change;
        struct {
            double price, spot, strike;
            double rate; /* continuously compounded, per year of 365.25 days */
            int64_t expiry_ns;
            bool is_call;
            float yield; /* of dividends, counted as the rate is */
        } option;
        struct {
            double close;
            double open, high, low, volume; /* NaN when not given; they need not make sense */
            /* Those that begin with this bar, or 0: new shares for one old, and cash a share. */
            float split, dividend;
        } bar;
    };
} tv_tick;

/* A bar of which only the close is known. */
tv_tick tv_bar_tick(double close);
/* Sets a bar's split and dividend. Whatever is not a positive number is none, as is a split of 1.
 */
void tv_bar_set_actions(tv_tick *bar, double split, double dividend);

static inline bool tv_tick_has_actions(const tv_tick *tick) {
    return tick->kind == TV_TICK_BAR && (tick->bar.split != 0 || tick->bar.dividend != 0);
}

/* One that no float could hold becomes one that is out of range too, and so is refused later. */
static inline void tv_option_set_yield(tv_tick *option, double yield) {
    option->option.yield = fabs(yield) <= 1e6 ? (float)yield + 0.0F : 1e6F;
}

/* A split, a dividend or a yield as it was written: 1.1, and not 1.10000002. */
double tv_action_value(float stored);

/* A trade's or an option's price, a bar's close, or the middle of a quote. NaN for a return. */
static inline double tv_tick_price(const tv_tick *tick) {
    switch (tick->kind) {
    case TV_TICK_PRICE:
        return tick->price;
    case TV_TICK_QUOTE:
        return (tick->quote.bid + tick->quote.ask) / 2;
    case TV_TICK_OPTION:
        return tick->option.price;
    case TV_TICK_BAR:
        return tick->bar.close;
    case TV_TICK_RETURN:
        break;
    }
    return NAN;
}

/* What became of a tick: enumerator, name in counters, reason given to the sender. */
#define TV_VERDICTS(X)                                                                             \
    X(TV_ACCEPTED, "accepted", "accepted")                                                         \
    X(TV_DUPLICATE, "duplicate", "duplicate: its time and seq are not past the last tick's")       \
    X(TV_LATE, "late", "late: its time is before the last tick's; send each symbol in time order") \
    X(TV_MALFORMED, "malformed", "not a valid tick")                                               \
    X(TV_NOT_FINITE, "not_finite", "a number is not finite")                                       \
    X(TV_NOT_POSITIVE, "not_positive",                                                             \
      "price is not positive; if this instrument's can be, set changes = absolute for it")         \
    X(TV_OUT_OF_RANGE, "out_of_range",                                                             \
      "a number is out of range: returns are logarithms within 50 either way, dt is not "          \
      "negative, and prices are within 1e-100 to 1e100 (1e15 under changes = absolute)")           \
    X(TV_NEEDS_OPTION, "needs_option", "model implied takes only option prices")                   \
    X(TV_NEEDS_IMPLIED, "needs_implied", "an option price needs model = implied for its symbol")   \
    X(TV_EXPIRED, "expired", "option has expired: its expiry is not after its time")               \
    X(TV_BELOW_BOUND, "below_bound",                                                               \
      "option price is below its arbitrage bound, the discounted intrinsic value")                 \
    X(TV_ABOVE_BOUND, "above_bound",                                                               \
      "option price is above its arbitrage bound: the spot for a call, the discounted strike "     \
      "for a put")                                                                                 \
    X(TV_TOO_MANY_SYMBOLS, "too_many_symbols",                                                     \
      "no room for a new symbol: remove some, or raise limits.symbols or limits.memory")           \
    X(TV_NOT_ALLOWED, "not_allowed", "a new symbol must match one of the globs in limits.allow")   \
    X(TV_NO_MEMORY, "no_memory", "the daemon is out of memory: send it again later")               \
    X(TV_SET_ASIDE, "set_aside",                                                                   \
      "this symbol's saved state cannot be loaded here: tickvol status says why")

#define TV_VERDICT_ENUMERATOR(verdict, name, reason) verdict,
typedef enum { TV_VERDICTS(TV_VERDICT_ENUMERATOR) TV_VERDICT_COUNT } tv_verdict;
#undef TV_VERDICT_ENUMERATOR

const char *tv_verdict_name(tv_verdict verdict);
const char *tv_verdict_reason(tv_verdict verdict);
