#include "daemon/estimator/events/release.h"

#include "proto/base/array.h"
#include "proto/base/bounds.h"

#include <math.h>
#include <string.h>

/* A company's report, and a release that a whole market shares, in ordinary days' variances. Each
 * counts for so many events of the symbol's own. */
#define OWN_SIZE 8.0
#define OWN_WEIGHT 4.0
#define SHARED_SIZE 0.2
#define SHARED_WEIGHT 1.0

/* News moves with the present level of variance, but less than one for one. */
#define PRESENT_POWER 0.3
/* Neither time is ever ruled out: a company may change its habit. */
#define CHANCE_MIN 0.1

#define CLOSURE_SHARE 0.7     /* of news that comes while the market is shut */
#define NEXT_CLOSE_SHARE 0.05 /* that the day after a reaction has besides */
enum { SECONDS, MINUTES, HOUR, DAY };
#define DAY_LIFE_SHARE 0.3 /* of a trading day's open market */

size_t tv_news_find(const tv_news *news, const tv_event_row *row) {
    const int64_t hash = (int64_t)tv_event_name_hash(row->name);
    size_t place = 0;
    while (place < TV_NEWS_KINDS && news->kinds[place].name_hash != hash)
        place++;
    return place;
}

static bool mentions(const char *name, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcasestr(name, words[i]))
            return true;
    return false;
}

/* By its name, or else by whether it was given for this symbol alone. */
static bool is_own(const tv_event_row *row, const tv_event_list *list) {
    static const char *const releases[] = {
        "fomc", "fed ",       "ecb",  "boe", "boj",       "snb",      "rate",
        "cpi",  "ppi",        "pce",  "gdp", "pmi",       "nfp",      "payroll",
        "job",  "employment", "opec", "eia", "inflation", "election", "hourly"};
    return tv_event_is_report(row->name) ||
           (!list->is_glob && !mentions(row->name, releases, TV_COUNT(releases)));
}

tv_news_kind tv_news_new_kind(const tv_event_row *row, const tv_event_list *list) {
    const bool own = is_own(row, list);
    const float size = (float)(own ? OWN_SIZE : SHARED_SIZE);
    return (tv_news_kind){.name_hash = (int64_t)tv_event_name_hash(row->name),
                          .size = size,
                          .prior = size,
                          .weight = (float)(own ? OWN_WEIGHT : SHARED_WEIGHT),
                          .habit = 0.5F,
                          .is_own = own};
}

double tv_news_size(const tv_news *news, const tv_news_kind *kind, const tv_event_row *row,
                    const tv_news_basis *basis) {
    if (row->value > 0)
        return row->value * row->value * basis->unit * basis->unit;
    if (news->usual_variance == 0)
        return kind->size * basis->day_variance;
    return kind->size * news->usual_variance *
           pow(basis->day_variance / news->usual_variance, PRESENT_POWER);
}

double tv_news_early_chance(const tv_news *news, const tv_news_kind *kind,
                            const tv_reaction *reaction, bool early_has_passed) {
    if (reaction->early_s == reaction->late_s)
        return 1;
    const double chance = tv_within(reaction->has_instant ? news->stamped_early + 0.5 : kind->habit,
                                    CHANCE_MIN, 1 - CHANCE_MIN);
    if (!early_has_passed || kind->stage != TV_NEWS_BETWEEN)
        return chance;
    return chance * kind->first_odds / (chance * kind->first_odds + 1 - chance);
}

tv_release tv_release_of(const tv_reaction *reaction, bool daily, bool in_closure) {
    if (daily)
        return (tv_release){.at_once = 1, .parts[DAY] = NEXT_CLOSE_SHARE};
    if (in_closure)
        return (tv_release){.at_once = CLOSURE_SHARE, .parts[DAY] = 1 - CLOSURE_SHARE};
    if (!reaction->has_instant)
        return (tv_release){.parts[DAY] = 1};
    return (tv_release){.parts = {[SECONDS] = 0.4, [MINUTES] = 0.3, [HOUR] = 0.3}};
}

double tv_release_share(size_t part, double open_s, const tv_news_basis *basis) {
    static const double lives_s[] = {[SECONDS] = 20, [MINUTES] = 240, [HOUR] = 1800};
    return -expm1(-open_s / (part == DAY ? DAY_LIFE_SHARE * basis->day_open_s : lives_s[part]));
}
