#include "proto/estimate_fields.h"

#define FIELD(name, type, member) TV_COLUMN(tv_estimate, name, type, member)
#define IF(flag) .given_offset = offsetof(tv_estimate, flag)

/* In the order of the published JSON. */
#define FIELDS(X)                                                                                  \
    X(time, TIME, time_ns, )                                                                       \
    X(seq, COUNT, seq, )                                                                           \
    X(ticks, COUNT, ticks, )                                                                       \
    X(state, CHOICE, live, .words = {"warming", "live"})                                           \
    X(model, NAME, model, )                                                                        \
    X(var, NUMBER, var, )                                                                          \
    X(vol, NUMBER, vol, )                                                                          \
    X(vol_lo, NUMBER, vol_lo, )                                                                    \
    X(vol_hi, NUMBER, vol_hi, )                                                                    \
    X(vol_1d, NUMBER, vol_1d, IF(has_vol_1d), .part = TV_PART_AHEAD)                               \
    X(realized_1d, NUMBER, realized_1d, IF(has_realized_1d), .part = TV_PART_AHEAD)                \
    X(realized_21d, NUMBER, realized_21d, IF(has_realized_21d), .part = TV_PART_AHEAD)             \
    X(realized_var, NUMBER, realized_var, IF(has_realized_var), .part = TV_PART_AHEAD)             \
    X(annual_factor, NUMBER, annual_factor, )                                                      \
    X(annual_basis, CHOICE, is_annual_guessed, .words = {NULL, "guess"})                           \
    X(usual_vol, NUMBER, usual_vol, IF(has_usual), .part = TV_PART_USUAL)                          \
    X(percentile, NUMBER, percentile, IF(has_usual), .part = TV_PART_USUAL)                        \
    X(change_1d, NUMBER, change_1d, IF(has_change), .part = TV_PART_USUAL)                         \
    X(forecast, FORECASTS, forecast, .part = TV_PART_AHEAD)                                        \
    X(ess, NUMBER, ess, )                                                                          \
    X(loglik, NUMBER, loglik, )                                                                    \
    X(price, NUMBER, price, IF(has_price))                                                         \
    X(changes, CHOICE, absolute, .words = {NULL, "absolute"})                                      \
    X(noise, NUMBER, noise, )                                                                      \
    X(jumps, COUNT, jumps, )                                                                       \
    X(jump, FLAG, jump, )                                                                          \
    X(jump_size, NUMBER, jump_size, )                                                              \
    X(presumed_split, NUMBER, presumed_split, IF(has_presumed_split))                              \
    X(next_event, NEXT_EVENT, next_event, IF(has_next_event), .part = TV_PART_NEXT_EVENT)          \
    X(params, PARAMS, params, )

#define DEFINE(name, type, member, ...)                                                            \
    static const tv_column name##_field = {FIELD(#name, type, member), __VA_ARGS__};
FIELDS(DEFINE)

#define F(name) &name##_field
#define EACH(name, ...) F(name),

tv_estimate_view tv_estimate_published = {FIELDS(EACH) NULL};

const tv_column tv_estimate_risk_place = {.name = "risk"};

/* clang-format off */
/* Programs may count columns, so a new one goes last. */
tv_estimate_view tv_estimate_csv = {
    F(time), F(seq), F(ticks), F(state), F(price), F(jump), F(var), F(vol), F(vol_lo), F(vol_hi),
    F(annual_factor), F(ess), F(loglik), F(forecast), F(params), F(usual_vol), F(percentile),
    F(change_1d), F(annual_basis), &tv_estimate_risk_place, F(vol_1d), F(realized_1d),
    F(realized_21d), F(realized_var), NULL};

tv_estimate_view tv_estimate_listed = {
    F(state), F(model), F(vol), F(vol_lo), F(vol_hi), F(price), F(changes), F(usual_vol),
    F(percentile), F(change_1d), F(annual_basis), F(vol_1d), F(realized_1d), F(realized_21d),
    F(next_event), NULL};

tv_estimate_view tv_estimate_ranked = {
    F(percentile), F(vol), F(vol_1d), F(realized_1d), F(realized_21d), NULL};

tv_estimate_view tv_estimate_brief = {
    F(time), F(seq), F(ticks), F(jumps), F(state), F(vol), F(vol_lo), F(vol_hi), F(price),
    F(changes), F(usual_vol), F(percentile), F(change_1d), F(annual_basis), F(vol_1d),
    F(realized_1d), F(realized_21d), F(next_event), NULL};
/* clang-format on */

const tv_column *tv_estimate_field(const char *name, size_t length) {
    const tv_column *const *field = tv_estimate_published;
    while (*field && ((*field)->name_length != length || memcmp((*field)->name, name, length) != 0))
        field++;
    return *field;
}

unsigned tv_estimate_parts_of(tv_estimate_view view) {
    unsigned parts = 0;
    for (const tv_column *const *field = view; *field; field++)
        parts |= (*field)->part;
    return parts;
}
