#include "client/cli/commands.h"
#include "client/cli/connection.h"
#include "client/cli/frame/report.h"
#include "client/cli/frame/settings.h"
#include "client/cli/frame/text.h"
#include "daemon/estimator/fit.h"
#include "proto/base/bounds.h"
#include "proto/base/json.h"
#include "proto/tick.h"
#include "proto/times.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DAY_S 86400.0
#define YEAR_DAYS 365.25
#define LAST_TIME_S 9e9     /* short of what a tick's time can hold */
#define LOG_PRICE_MAX 200.0 /* and its price */
#define OPTION_NOISE 2e-4   /* of the spot */
enum { SYMBOLS_MAX = 1000000, FLUSH_BYTES = 1 << 16 };

enum { AS_CSV, AS_JSON };
enum { IRREGULAR, REGULAR };
enum { PRICES, RETURNS };
enum { CALL, PUT };

typedef struct {
    const char *model, *start;
    cli_words settings, names;
    uint64_t symbols, count, seed;
    double gap_s, daily_vol, price, spread;
    double burst, burst_at, burst_for;
    double expiry_s, moneyness, rate;
    int spacing, kind, type, format;
} simulate_options;

#define AT(member) offsetof(simulate_options, member)

static const cli_flag flags[] = {
    {"model", "NAME", CLI_TEXT, AT(model), "short for --set model=NAME; auto gives logsv", NULL},
    CLI_SET_FLAG(AT(settings)),
    {"symbol", "NAME", CLI_LIST, AT(names), "a symbol to simulate; may be repeated", NULL},
    {"symbols", "N", CLI_COUNT, AT(symbols), "or this many, named SIM1, SIM2...", NULL},
    {"count", "N", CLI_COUNT, AT(count), "ticks for each symbol", "10000"},
    {"gap", "DURATION", CLI_DURATION, AT(gap_s), "the mean time between a symbol's ticks", "1s"},
    {"spacing", "irregular|regular", CLI_CHOICE, AT(spacing), "irregular gaps are exponential",
     "irregular"},
    {"start", "TIME", CLI_TEXT, AT(start), "the first tick's time, or now", "2024-01-01"},
    {"daily-vol", "X", CLI_NUMBER, AT(daily_vol), "the level, unless a parameter sets it", "0.01"},
    {"price", "X", CLI_NUMBER, AT(price), "the first price", "100"},
    {"spread", "X", CLI_NUMBER, AT(spread), "prices bounce between a bid and an ask this far apart",
     "0"},
    {"kind", "price|return", CLI_CHOICE, AT(kind), "what a tick gives", "price"},
    {"seed", "N", CLI_COUNT, AT(seed), "the same seed gives the same ticks", "1"},
    {"format", "csv|json", CLI_CHOICE, AT(format), "json is one tick a line", "csv"},
    {0},
};

static const cli_flag burst_flags[] = {
    {"burst", "X", CLI_NUMBER, AT(burst), "multiplies the volatility for a while", "1"},
    {"burst-at", "SHARE", CLI_NUMBER, AT(burst_at), "from this far through the run", "0.5"},
    {"burst-for", "SHARE", CLI_NUMBER, AT(burst_for), "for this much of it", "0.15"},
    {0},
};

static const cli_flag option_flags[] = {
    {"expiry", "DURATION", CLI_DURATION, AT(expiry_s), "from each quote", "91d"},
    {"moneyness", "X", CLI_NUMBER, AT(moneyness), "the strike over the spot", "1"},
    {"rate", "X", CLI_NUMBER, AT(rate), "interest a year, continuously compounded", "0"},
    {"type", "call|put", CLI_CHOICE, AT(type), "of the option", "call"},
    {0},
};

typedef struct {
    char name[TV_SYMBOL_MAX + 1];
    size_t path;
    uint64_t made;
    int64_t time_ns, gap_ns; /* of its next tick, and since its last */
    double log_price;        /* over the first price */
} series;

typedef struct {
    const simulate_options *options;
    tv_simulation *paths; /* one for each symbol, and a last that the header may draw from */
    int64_t start_ns;
    tv_bytes out;
    bool writes_header; /* fields give their names in place of their values */
    size_t fields;      /* in the row so far */
} simulation;

/* Starts a field. False if its value is not wanted. */
static bool begin_field(simulation *s, const char *name) {
    const bool is_json = s->options->format == AS_JSON;
    if (s->fields++ == 0 && is_json)
        tv_open_object(&s->out, NULL);
    if (is_json)
        tv_member_name(&s->out, name);
    else if (s->fields > 1)
        tv_put_u8(&s->out, ',');
    if (s->writes_header && !is_json)
        tv_put_raw(&s->out, name, strlen(name));
    return !s->writes_header;
}

static void put_number(simulation *s, const char *name, double value) {
    if (begin_field(s, name))
        tv_put_json_double(&s->out, value);
}

static void put_text(simulation *s, const char *name, const char *text) {
    if (begin_field(s, name))
        (s->options->format == AS_JSON ? tv_put_json_string : cli_put_csv_text)(&s->out, text);
}

static void put_time(simulation *s, const char *name, int64_t time_ns) {
    char text[TV_NUMBER_SIZE];
    const size_t length = tv_format_time(text, time_ns);
    if (begin_field(s, name))
        tv_put_raw(&s->out, text, length);
}

static void put_option(simulation *s, series *one, double spot, double var) {
    const simulate_options *options = s->options;
    const int64_t life_ns = llround(options->expiry_s * 1e6) * 1000;
    const tv_option_quote option = {.spot = spot,
                                    .strike = spot * options->moneyness,
                                    .rate_per_day = options->rate / YEAR_DAYS,
                                    .days_to_expiry = options->expiry_s / DAY_S,
                                    .is_call = options->type == CALL};
    put_number(s, "price", tv_simulation_quote(s->paths, one->path, &option, var));
    put_number(s, "spot", spot);
    put_number(s, "strike", option.strike);
    put_time(s, "expiry", one->time_ns + life_ns);
    put_number(s, "rate", options->rate);
    put_text(s, "type", option.is_call ? "call" : "put");
}

static double boost_at(const simulation *s, int64_t time_ns) {
    const simulate_options *options = s->options;
    const double run_ns = options->gap_s * 1e9 * (double)options->count;
    const double into = ((double)time_ns - (double)s->start_ns) / run_ns - options->burst_at;
    return into >= 0 && into < options->burst_for ? options->burst * options->burst : 1;
}

static void put_tick(simulation *s, series *one) {
    const simulate_options *options = s->options;
    const double gap_s = (double)one->gap_ns / 1e9, boost = boost_at(s, one->time_ns);
    const double change =
        tv_within(tv_simulation_advance(s->paths, one->path, gap_s / DAY_S, boost), -TV_RETURN_MAX,
                  TV_RETURN_MAX);
    if (one->made)
        one->log_price = tv_within(one->log_price + change, -LOG_PRICE_MAX, LOG_PRICE_MAX);
    const double price = options->price * exp(one->log_price);
    const double var = boost * tv_simulation_variance(s->paths, one->path);
    const double side = tv_simulation_coin(s->paths, one->path) ? 0.5 : -0.5;

    s->fields = 0;
    put_time(s, "time", one->time_ns);
    put_text(s, "symbol", one->name);
    if (tv_simulation_quotes_options(s->paths)) {
        put_option(s, one, price, var);
    } else if (options->kind == RETURNS) {
        put_number(s, "return", change);
        put_number(s, "dt", gap_s);
    } else {
        put_number(s, "price", price + side * options->spread);
    }
    put_number(s, "true_var", var);
    if (options->format == AS_JSON)
        tv_put_u8(&s->out, '}');
    tv_put_u8(&s->out, '\n');
}

/* False if that would be past the end of time. */
static bool schedule(const simulation *s, series *one) {
    const double gaps =
        s->options->spacing == REGULAR ? 1 : -log(tv_simulation_uniform(s->paths, one->path));
    const double gap_s = gaps * s->options->gap_s;
    if (gap_s > LAST_TIME_S ||
        (double)one->time_ns / 1e9 + gap_s + s->options->expiry_s > LAST_TIME_S)
        return false;
    one->gap_ns = llround(fmax(gap_s * 1e6, 1)) * 1000;
    one->time_ns += one->gap_ns;
    return true;
}

static bool is_sooner(const series *a, const series *b) {
    return a->time_ns != b->time_ns ? a->time_ns < b->time_ns : a < b;
}

/* Restores a binary heap whose top has changed. */
static void sink(series **heap, size_t count) {
    for (size_t at = 0, child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && is_sooner(heap[child + 1], heap[child]);
        if (!is_sooner(heap[child], heap[at]))
            break;
        series *const parent = heap[at];
        heap[at] = heap[child];
        heap[child] = parent;
    }
}

static int write_ticks(simulation *s, series **heap, size_t count) {
    const double total = (double)count * (double)s->options->count;
    if (s->options->format == AS_CSV) {
        series sample = *heap[0];
        sample.path = count;
        tv_simulation_start(s->paths, sample.path, 0);
        s->writes_header = true;
        put_tick(s, &sample);
        s->writes_header = false;
    }
    for (uint64_t written = 0; count; written++) {
        put_tick(s, heap[0]);
        if (++heap[0]->made == s->options->count)
            heap[0] = heap[--count];
        else if (!schedule(s, heap[0]))
            return cli_fail("the ticks run past the year 2255: lower --count, --gap or --start");
        sink(heap, count);
        if (s->out.size < FLUSH_BYTES && !s->out.failed)
            continue;
        if (!cli_flush_bytes(&s->out))
            return CLI_FAILURE;
        if (!cli_is_terminal(1))
            cli_progress("simulating", (double)written / total);
    }
    return cli_flush_bytes(&s->out) ? CLI_SUCCESS : CLI_FAILURE;
}

static size_t symbol_count(const simulate_options *options) {
    return options->names.count ? options->names.count : options->symbols ? options->symbols : 1;
}

static int simulate(simulation *s) {
    const simulate_options *options = s->options;
    const size_t named = options->names.count;
    const size_t count = symbol_count(options);
    series *all = calloc(count, sizeof *all);
    series **heap = calloc(count, sizeof(series *));
    for (size_t i = 0; all && heap && i < count; i++) {
        if (options->symbols && !named)
            snprintf(all[i].name, sizeof all[i].name, "SIM%zu", i + 1);
        else
            snprintf(all[i].name, sizeof all[i].name, "%s",
                     named ? options->names.items[i] : "SIM");
        all[i].path = i;
        tv_simulation_start(s->paths, i, options->seed * SYMBOLS_MAX + i);
        all[i].time_ns = s->start_ns;
        all[i].gap_ns = llround(options->gap_s * 1e6) * 1000;
        heap[i] = &all[i];
    }
    const int status = all && heap ? write_ticks(s, heap, count) : cli_fail("out of memory");
    cli_progress_end();
    tv_bytes_free(&s->out);
    free(heap);
    free(all);
    return status;
}

static int check(const simulate_options *o) {
    for (size_t i = 0; i < o->names.count; i++)
        if (cli_check_symbol(o->names.items[i]))
            return CLI_MISUSE;
    if (o->symbols > SYMBOLS_MAX || (o->symbols && o->names.count))
        return cli_misuse("give either --symbol, or --symbols up to %d", SYMBOLS_MAX);
    if (!o->count)
        return cli_misuse("--count must be at least 1");
    if (o->gap_s < 1e-6 || o->gap_s > 1e9 || o->expiry_s < 1e-6 || o->expiry_s > 1e9)
        return cli_misuse("--gap and --expiry must be from 1us to 30 years");
    if (!(o->daily_vol > 0 && o->daily_vol <= 10))
        return cli_misuse("--daily-vol must be above 0 and at most 10; 0.01 is 1%% a day");
    if (!(o->price >= 1e-12 && o->price <= 1e12 && o->spread >= 0 && o->spread < o->price))
        return cli_misuse("--price must be from 1e-12 to 1e12, and --spread from 0 up to that");
    if (!(o->burst >= 1e-3 && o->burst <= 1e3 && o->burst_at >= 0 && o->burst_at <= 1 &&
          o->burst_for >= 0 && o->burst_for <= 1))
        return cli_misuse("--burst must be from 0.001 to 1000, and --burst-at and --burst-for from "
                          "0 to 1");
    if (!(o->moneyness >= 0.01 && o->moneyness <= 100 && fabs(o->rate) <= 1))
        return cli_misuse("--moneyness must be from 0.01 to 100, and --rate from -1 to 1");
    return CLI_SUCCESS;
}

/* The default model is a way of filtering more than a story of how prices arise. */
static int create_paths(const simulate_options *options, tv_simulation **paths) {
    tv_settings *settings = tv_settings_create();
    if (!settings)
        return cli_fail("out of memory");
    tv_error error;
    const bool is_auto = !options->model || strcmp(options->model, "auto") == 0;
    int status = tv_settings_set(settings, "model", is_auto ? "logsv" : options->model, &error)
                     ? cli_settings_apply(settings, options->settings)
                     : cli_misuse("%s", error.message);
    if (!status && !tv_settings_seal(settings, &error))
        status = cli_misuse("%s", error.message);
    if (!status) {
        *paths = tv_simulation_create(
            tv_settings_filter_spec(settings), options->daily_vol * options->daily_vol,
            options->gap_s / DAY_S, OPTION_NOISE * options->price, symbol_count(options) + 1);
        status = *paths ? CLI_SUCCESS : cli_fail("out of memory");
    }
    tv_settings_release(settings);
    return status;
}

static int run(const void *given, cli_words operands) {
    (void)operands;
    simulation s = {.options = given};
    const char *start = s.options->start;
    if (strcmp(start, "now") == 0)
        s.start_ns = tv_time_now_ns();
    else if (!tv_time_parse(start, strlen(start), TV_UNIT_AUTO, &s.start_ns) ||
             (double)s.start_ns / 1e9 + s.options->expiry_s > LAST_TIME_S)
        return cli_misuse("--start takes now, or a time such as 2024-03-01T14:30:00Z, not \"%s\"",
                          start);
    int status = check(s.options);
    if (!status)
        status = create_paths(s.options, &s.paths);
    if (!status)
        status = simulate(&s);
    tv_simulation_destroy(s.paths);
    return status;
}

const cli_command cli_simulate_command = {
    .name = "simulate",
    .operands = "",
    .summary = "make ticks from a model, with the true variance",
    .description =
        "Writes ticks that feed, filter, fit and compare read back. Beside each is true_var, the "
        "variance per day of 86,400 s at that moment, which an estimate's var should track.\n"
        "Of the settings, model, param.NAME and pricing count, so the same words serve for "
        "filtering. A parameter left out gets a usual value. Model implied gives option quotes.",
    .example = "tickvol simulate --symbols 3 --burst 4 | tickvol feed -\n"
               "tickvol simulate --model heston --set param.rho=-0.7 --gap 1d --count 2500 > h.csv",
    .options_size = sizeof(simulate_options),
    .groups = {{"Options", flags, 0},
               {"Burst options", burst_flags, 0},
               {"Options for model implied", option_flags, 0}},
    .takes_settings = true,
    .run = run,
};
