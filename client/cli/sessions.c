#include "client/cli/commands.h"
#include "client/cli/frame/text.h"
#include "daemon/estimator/market.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/tick.h"
#include "proto/times.h"

#include <time.h>

enum { DAY_S = 86400, DEFAULT_DAYS = 30 };
enum { AS_AUTO, AS_TABLE, AS_CSV, AS_JSON };

typedef struct {
    const char *from, *to;
    int format;
} sessions_options;

#define AT(member) offsetof(sessions_options, member)

static const cli_flag flags[] = {
    {"from", "DATE", CLI_TEXT, AT(from), "the first date; else today, or 30 days before --to",
     NULL},
    {"to", "DATE", CLI_TEXT, AT(to), "the last date, included; else 30 days after --from", NULL},
    {"format", "auto|table|csv|json", CLI_CHOICE, AT(format),
     "auto is a table on a terminal, and CSV in a pipe", "auto"},
    {0},
};

typedef struct {
    char text[32];
} spelled;

static spelled spell_date(int64_t day, bool with_weekday) {
    spelled date = {""};
    struct tm parts;
    if (gmtime_r(&(time_t){day * DAY_S}, &parts))
        strftime(date.text, sizeof date.text, with_weekday ? "%a %F" : "%F", &parts);
    return date;
}

/* In the market's own time, with -1 or +1 if that is not on the session's date. */
static spelled spell_clock(const tv_zone *zone, int64_t day, int64_t time_s) {
    const int64_t into_s = time_s + tv_zone_offset_s(zone, time_s) - day * DAY_S;
    const int days = into_s < 0 ? -1 : into_s > DAY_S ? 1 : 0;
    const int minute = (int)(into_s - (int64_t)days * DAY_S) / 60;
    spelled clock;
    snprintf(clock.text, sizeof clock.text, "%02d:%02d%s", minute / 60, minute % 60,
             days < 0   ? " -1"
             : days > 0 ? " +1"
                        : "");
    return clock;
}

static void put_table_row(tv_bytes *out, const tv_zone *zone, const tv_session *s) {
    tv_put_format(out, "%s  %-8s  %-8s  %5.2f", spell_date(s->day, true).text,
                  spell_clock(zone, s->day, s->open_s).text,
                  spell_clock(zone, s->day, s->close_s).text, (double)tv_session_open_s(s) / 3600);
    if (s->break_start_s != s->break_end_s)
        tv_put_format(out, "  %s to %s", spell_clock(zone, s->day, s->break_start_s).text,
                      spell_clock(zone, s->day, s->break_end_s).text);
}

static void put_csv_row(tv_bytes *out, const tv_session *s) {
    tv_put_format(out, "%s,%jd,%jd,", spell_date(s->day, false).text, (intmax_t)s->open_s,
                  (intmax_t)s->close_s);
    if (s->break_start_s != s->break_end_s)
        tv_put_format(out, "%jd,%jd", (intmax_t)s->break_start_s, (intmax_t)s->break_end_s);
    else
        tv_put_u8(out, ',');
}

static void put_json_row(tv_bytes *out, const tv_session *s) {
    tv_put_format(out, "{\"date\":\"%s\",\"open\":%jd,\"close\":%jd",
                  spell_date(s->day, false).text, (intmax_t)s->open_s, (intmax_t)s->close_s);
    if (s->break_start_s != s->break_end_s)
        tv_put_format(out, ",\"break_start\":%jd,\"break_end\":%jd", (intmax_t)s->break_start_s,
                      (intmax_t)s->break_end_s);
    tv_close_object(out);
}

static int print(const tv_market *market, int64_t from_day, int64_t to_day, int format) {
    const tv_market_facts *facts = tv_market_describe(market);
    if (from_day < facts->first_day || to_day > facts->last_day)
        cli_warn("warning: %s knows only %s to %s; beyond that its usual week repeats, with no "
                 "holidays",
                 facts->name, spell_date(facts->first_day, false).text,
                 spell_date(facts->last_day, false).text);
    tv_bytes out = {0};
    if (format == AS_AUTO)
        format = cli_is_terminal(1) ? AS_TABLE : AS_CSV;
    if (format == AS_CSV)
        TV_PUT_LITERAL(&out, "date,open,close,break_start,break_end\n");
    if (format == AS_TABLE) {
        TV_PUT_LITERAL(&out, "Times are in ");
        cli_put_safe_bytes(&out, facts->zone_name ? facts->zone_name : "UTC");
        TV_PUT_LITERAL(&out, ".\nDATE            OPEN      CLOSE     HOURS  BREAK\n");
    }
    const int64_t end = tv_market_index_on(market, to_day + 1);
    for (int64_t i = tv_market_index_on(market, from_day); i < end; i++) {
        const tv_session session = tv_market_session(market, i);
        if (format == AS_TABLE)
            put_table_row(&out, facts->zone, &session);
        else
            (format == AS_CSV ? put_csv_row : put_json_row)(&out, &session);
        tv_put_u8(&out, '\n');
    }
    const bool ok = cli_flush_bytes(&out);
    tv_bytes_free(&out);
    return ok ? CLI_SUCCESS : CLI_FAILURE;
}

static int read_day(const char *flag, const char *text, int64_t *day) {
    tv_date date;
    int64_t time_ns;
    if (!text || (tv_date_scan(tv_span_of(text), &date) && !date.lone_pair && !date.short_year &&
                  tv_date_days(&date, TV_ORDER_UNKNOWN, TV_MARKET_LAST_YEAR, day) &&
                  tv_time_from_parts(*day * DAY_S, 0, &time_ns)))
        return CLI_SUCCESS;
    return cli_misuse("--%s takes a date such as 2024-12-31, from 1678 to 2261, not \"%s\"", flag,
                      text);
}

static int run(const void *given, cli_words operands) {
    const sessions_options *options = given;
    int64_t from_day = 0, to_day = 0;
    if (read_day("from", options->from, &from_day) || read_day("to", options->to, &to_day))
        return CLI_MISUSE;
    if (options->from && options->to && to_day < from_day)
        return cli_misuse("--to is before --from");
    tv_error error;
    const tv_market *market = tv_market_open(operands.items[0], &error);
    if (!market)
        return cli_fail("%s", error.message);
    const tv_market_facts *facts = tv_market_describe(market);
    const int64_t now_s = tv_time_now_ns() / TV_NS_PER_S;
    const int64_t local_s =
        now_s + (facts->zone ? tv_zone_offset_s(facts->zone, now_s) : facts->offset_s);
    if (!options->from)
        from_day = options->to ? to_day - DEFAULT_DAYS : local_s / DAY_S;
    const int status =
        print(market, from_day, options->to ? to_day : from_day + DEFAULT_DAYS, options->format);
    tv_market_release(market);
    return status;
}

const cli_command cli_sessions_command = {
    .name = "sessions",
    .operands = "MARKET",
    .summary = "list a market's trading days and hours",
    .description = "MARKET is what the setting market takes: XNYS (also NYSE, XNAS, NASDAQ), XLON, "
                   "XETR, XTKS, or a file that describes a market or lists its sessions.\n"
                   "The table is in the market's own time. CSV and JSON give Unix seconds, and "
                   "the CSV is itself a valid market.",
    .example = "tickvol sessions XNYS\n"
               "tickvol sessions XTKS --from 2024-01-01 --to 2024-12-31 --format csv",
    .min_operands = 1,
    .max_operands = 1,
    .options_size = sizeof(sessions_options),
    .groups = {{"Options", flags, 0}},
    .run = run,
};
