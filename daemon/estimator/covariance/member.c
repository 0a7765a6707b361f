/* One symbol's part of a panel, as it passes between daemons. */
#include "daemon/estimator/covariance/panel.h"

#include <float.h>
#include <math.h>

/* The second adds its part at the end. It is written only where there is something to add, so that
 * an earlier release in the same cluster can read the rest. */
enum { FORMAT_PLAIN = 1, FORMAT_TOLD = 2 };
enum { LIVE = 1, STALE = 2, ABSOLUTE = 4, UNCONFIRMED = 8 };

static bool is_plain(const tv_member *member, const tv_panel_spec *spec) {
    for (size_t h = 0; h < spec->horizon_count; h++)
        if (member->marginals[h].own_share > 0 || member->marginals[h].events.count)
            return false;
    return !member->unconfirmed && member->own_moves == 0 && member->shuts_in_s == 0 &&
           !spec->horizons[0].is_date;
}

void tv_panel_save(const tv_panel *panel, size_t index, tv_bytes *out) {
    const tv_member *member = &panel->members[panel->place[index]];
    const bool plain = is_plain(member, &panel->spec);
    tv_put_u8(out, plain ? FORMAT_PLAIN : FORMAT_TOLD);
    tv_put_u8(out, (uint8_t)member->standing);
    if (member->standing != TV_MEMBER_READY)
        return;
    tv_put_u8(out, (uint8_t)((member->live ? LIVE : 0) | (member->stale ? STALE : 0) |
                             (member->absolute ? ABSOLUTE : 0) |
                             (member->unconfirmed ? UNCONFIRMED : 0)));
    tv_put_i64(out, member->time_ns);
    tv_put_f64(out, member->silence_s);
    tv_put_f64(out, member->price);
    for (size_t h = 0; h < panel->spec.horizon_count; h++) {
        const tv_marginal *marginal = &member->marginals[h];
        tv_put_f64(out, marginal->var);
        tv_put_f64(out, marginal->vol);
        for (size_t k = 0; k < panel->spec.p_count; k++) {
            tv_put_f64(out, marginal->quantile[k]);
            tv_put_f64(out, marginal->shortfall[k]);
        }
    }
    for (size_t i = 0; i < tv_returns_section.field_count; i++)
        tv_field_put(out, &tv_returns_section.fields[i], &panel->returns[panel->place[index]]);
    if (plain)
        return;
    tv_put_f64(out, member->trusted_price);
    tv_put_u32(out, member->days);
    tv_put_f64(out, member->own_moves);
    tv_put_f64(out, member->shuts_in_s);
    for (size_t h = 0; h < panel->spec.horizon_count; h++) {
        const tv_event_names *events = &member->marginals[h].events;
        tv_put_f64(out, member->marginals[h].own_share);
        tv_put_u8(out, (uint8_t)events->count);
        for (size_t k = 0; k < events->count; k++)
            tv_put_text(out, events->names[k]);
    }
}

static void load_told(tv_member *member, const tv_panel_spec *spec, tv_cursor *in) {
    member->trusted_price = tv_get_f64(in);
    member->days = tv_get_u32(in);
    member->own_moves = tv_get_f64_within(in, -DBL_MAX, DBL_MAX);
    member->shuts_in_s = tv_get_f64_within(in, 0, TV_SHUT_AFTER_S);
    for (size_t h = 0; h < spec->horizon_count; h++) {
        member->marginals[h].own_share = tv_get_f64_within(in, 0, 1);
        for (unsigned count = tv_get_u8(in); count > 0 && !in->failed; count--) {
            char name[TV_EVENT_NAME_SIZE] = "";
            tv_get_text(in, name, sizeof name);
            tv_event_names_add(&member->marginals[h].events, name);
        }
    }
}

static void load_ready(tv_member *member, const tv_panel_spec *spec, tv_cursor *in) {
    const unsigned flags = tv_get_u8(in);
    member->live = flags & LIVE;
    member->stale = flags & STALE;
    member->absolute = flags & ABSOLUTE;
    member->unconfirmed = flags & UNCONFIRMED;
    member->time_ns = tv_get_i64(in);
    member->silence_s = tv_get_f64_within(in, 0, INFINITY);
    member->price = member->trusted_price = tv_get_f64(in);
    for (size_t h = 0; h < spec->horizon_count; h++) {
        tv_marginal *marginal = &member->marginals[h];
        marginal->own_share = 0;
        marginal->var = tv_get_f64_within(in, DBL_MIN, DBL_MAX);
        marginal->vol = tv_get_f64_within(in, 0, DBL_MAX);
        for (size_t k = 0; k < spec->p_count; k++) {
            marginal->quantile[k] = tv_get_f64_within(in, -DBL_MAX, DBL_MAX);
            marginal->shortfall[k] = tv_get_f64_within(in, -DBL_MAX, DBL_MAX);
        }
    }
}

void tv_panel_load(tv_panel *panel, size_t index, tv_cursor *in) {
    tv_member *member = &panel->members[panel->place[index]];
    const unsigned format = tv_get_u8(in), standing = tv_get_u8(in);
    in->failed |=
        (format != FORMAT_PLAIN && format != FORMAT_TOLD) || standing > TV_MEMBER_PAST_HORIZON;
    if (!in->failed && standing == TV_MEMBER_READY) {
        load_ready(member, &panel->spec, in);
        tv_returns *returns = &panel->returns[panel->place[index]];
        for (size_t i = 0; i < tv_returns_section.field_count; i++)
            tv_field_get(in, &tv_returns_section.fields[i], returns);
        if (format == FORMAT_TOLD)
            load_told(member, &panel->spec, in);
        in->failed = in->failed || !tv_returns_section.is_consistent(returns);
    }
    member->standing = in->failed ? TV_MEMBER_UNKNOWN : (tv_standing)standing;
}
