#include "client/cli/watch_table.h"

#include "client/cli/display.h"
#include "client/cli/frame/text.h"
#include "proto/base/array.h"
#include "proto/estimate_decode.h"
#include "proto/times.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void cli_watch_table_free(cli_watch_table *watch_table) {
    for (size_t i = 0; i < watch_table->count; i++) {
        tv_bytes_free(&watch_table->rows[i]->json);
        free(watch_table->rows[i]);
    }
    free(watch_table->rows);
}

static size_t place_of(const cli_watch_table *watch_table, const char *symbol) {
    size_t low = 0, high = watch_table->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (strcmp(watch_table->rows[middle]->symbol, symbol) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static cli_watch_table_row *row_for(cli_watch_table *watch_table, const char *symbol) {
    const size_t place = place_of(watch_table, symbol);
    if (place < watch_table->count && strcmp(watch_table->rows[place]->symbol, symbol) == 0)
        return watch_table->rows[place];
    if (watch_table->count == watch_table->capacity) {
        const size_t capacity = 2 * watch_table->capacity + 16;
        cli_watch_table_row **rows =
            realloc(watch_table->rows, capacity * sizeof(cli_watch_table_row *));
        if (!rows)
            return NULL;
        watch_table->rows = rows;
        watch_table->capacity = capacity;
    }
    cli_watch_table_row *row = calloc(1, sizeof *row);
    if (!row)
        return NULL;
    snprintf(row->symbol, sizeof row->symbol, "%s", symbol);
    memmove(watch_table->rows + place + 1, watch_table->rows + place,
            (watch_table->count++ - place) * sizeof(cli_watch_table_row *));
    return watch_table->rows[place] = row;
}

bool cli_watch_table_note(cli_watch_table *watch_table, const tickvol_message *estimate,
                          bool *fresh) {
    cli_watch_table_row *row = row_for(watch_table, tickvol_message_symbol(estimate));
    if (!row)
        return false;
    const char *json = tickvol_message_json(estimate);
    const size_t size = strlen(json) + 1;
    *fresh = size != row->json.size || memcmp(json, row->json.data, size) != 0;
    if (*fresh) {
        tv_bytes_clear(&row->json);
        tv_put_raw(&row->json, json, size);
        row->changed = true;
        row->heard_ns = tv_monotonic_now_ns();
    }
    return !row->json.failed;
}

/* After the symbol, in order of worth: a narrow terminal loses them from the right. */
typedef enum {
    VOL_1D,
    VOL,
    TRAIL,
    PERCENTILE,
    USUAL,
    CHANGE,
    STATE,
    LOW,
    HIGH,
    PRICE,
    AGE,
    TICKS,
    MOMENT,
    COLUMN_COUNT
} column;
static const struct {
    const char *title;
    int width;
} columns[COLUMN_COUNT] = {{"VOL 1D", 7},     {"VOL", 7},    {"TREND", 12}, {"PCTILE", 6},
                           {"USUAL", 7},      {"CHG 1D", 7}, {"STATE", 7},  {"LOW", 7},
                           {"HIGH", 7},       {"PRICE", 11}, {"AGE", 4},    {"TICKS", 9},
                           {"TIME (UTC)", 19}};

typedef struct {
    int columns, symbol_width, trail_width;
    column end;
    bool color;
    const char *line_end;
} layout;

static layout lay_out(const cli_watch_table *watch_table, size_t shown, int room) {
    layout made = {.columns = room, .symbol_width = cli_text_width("SYMBOL")};
    for (size_t i = 0; i < shown; i++) {
        const int width = cli_text_width(watch_table->rows[i]->symbol);
        if (width > made.symbol_width)
            made.symbol_width = width;
    }
    if (made.symbol_width > room / 3)
        made.symbol_width = room / 3;
    for (room -= made.symbol_width; made.end < COLUMN_COUNT && columns[made.end].width < room;)
        room -= 1 + columns[made.end++].width;
    made.trail_width = (int)fmin(columns[TRAIL].width + room, CLI_TRAIL_POINTS);
    made.color = cli_has_color(STDOUT_FILENO);
    made.line_end = cli_is_terminal(STDOUT_FILENO) ? "\033[K\n" : "\n";
    return made;
}

static void set_style(const layout *plan, const char *style) {
    if (plan->color)
        printf("\033[%sm", style);
}

static void extend_trail(cli_watch_table_row *row, double vol) {
    if (row->trail_count == CLI_TRAIL_POINTS)
        memmove(row->trail, row->trail + 1, --row->trail_count * sizeof *row->trail);
    row->trail[row->trail_count++] = (float)fmin(vol, 1e30);
}

static void draw_trail(const cli_watch_table_row *row, int width) {
    static const char *const blocks[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const char *const marks[] = {"_", ".", ",", "-", "~", "=", "*", "#"};
    const char *const *levels = cli_has_unicode() ? blocks : marks;
    const size_t count = row->trail_count < (size_t)width ? row->trail_count : (size_t)width;
    const float *points = row->trail + row->trail_count - count;
    double low = INFINITY, high = 0;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, points[i]);
        high = fmax(high, points[i]);
    }
    /* At least a tenth of the level, so that a steady volatility looks steady. */
    const double range = fmax(high - low, 0.1 * high);
    const size_t top = TV_COUNT(blocks) - 1;
    printf("%*s", width - (int)count, "");
    for (size_t i = 0; i < count; i++)
        fputs(levels[range > 0 ? lround((double)top * (points[i] - low) / range) : 0], stdout);
}

static cli_cell cell_of(column which, const cli_watch_table_row *row, const tv_estimate *estimate) {
    cli_cell cell = {""};
    switch (which) {
    case VOL_1D:
        return cli_vol(estimate->has_vol_1d ? estimate->vol_1d : NAN, estimate->absolute);
    case VOL:
        return cli_vol(estimate->vol, estimate->absolute);
    case PERCENTILE:
        return cli_percentile(estimate->has_usual ? estimate->percentile : NAN);
    case USUAL:
        return cli_vol(estimate->has_usual ? estimate->usual_vol : NAN, estimate->absolute);
    case CHANGE:
        return cli_change(estimate->has_change ? estimate->change_1d : NAN);
    case LOW:
        return cli_vol(estimate->vol_lo, estimate->absolute);
    case HIGH:
        return cli_vol(estimate->vol_hi, estimate->absolute);
    case PRICE:
        return cli_price(estimate->has_price ? estimate->price : NAN);
    case AGE:
        return cli_span((double)(tv_monotonic_now_ns() - row->heard_ns) / TV_NS_PER_S);
    case MOMENT:
        return cli_moment((double)estimate->time_ns / TV_NS_PER_S);
    case STATE:
        snprintf(cell.text, sizeof cell.text, "%s",
                 estimate->jump   ? "jump"
                 : estimate->live ? "live"
                                  : "warming");
        break;
    default:
        snprintf(cell.text, sizeof cell.text, estimate->ticks < 1000000000 ? "%.0f" : "%.3g",
                 (double)estimate->ticks);
    }
    return cell;
}

static const char *style_of(column which, const tv_estimate *estimate) {
    if (which == STATE)
        return estimate->jump ? "31" : estimate->live ? "32" : "33";
    return which == VOL_1D ? "1" : which == TRAIL ? "36" : "0";
}

static void draw_row(cli_watch_table_row *row, const layout *plan) {
    tv_decoded_estimate decoded;
    const bool valid =
        tv_decode_estimate((const char *)row->json.data, row->json.size, &decoded, NULL);
    if (valid && row->changed)
        extend_trail(row, decoded.estimate.vol);
    row->changed = false;
    cli_put_padded(stdout, row->symbol, plan->symbol_width);
    for (column which = 0; valid && which < plan->end; which++) {
        putchar(' ');
        set_style(plan, style_of(which, &decoded.estimate));
        if (which == TRAIL)
            draw_trail(row, plan->trail_width);
        else
            printf("%*s", columns[which].width, cell_of(which, row, &decoded.estimate).text);
        set_style(plan, "0");
    }
    fputs(plan->line_end, stdout);
}

static void draw_titles(const layout *plan) {
    set_style(plan, "2");
    cli_put_padded(stdout, "SYMBOL", plan->symbol_width);
    for (column which = 0; which < plan->end; which++)
        printf(" %*s", which == TRAIL ? plan->trail_width : columns[which].width,
               columns[which].title);
    set_style(plan, "0");
    fputs(plan->line_end, stdout);
}

static void draw_footer(const char *footer, size_t hidden, const layout *plan) {
    char text[1024];
    if (hidden)
        snprintf(text, sizeof text, "%zu more: name symbols to see them; %s", hidden, footer);
    else
        snprintf(text, sizeof text, "%s", footer);
    const int width = cli_text_width(text);
    set_style(plan, "2");
    cli_put_padded(stdout, text, width < plan->columns ? width : plan->columns);
    set_style(plan, "0");
    fputs(plan->line_end, stdout);
}

void cli_watch_table_draw(cli_watch_table *watch_table, const char *footer) {
    enum { OTHER_LINES = 3 }; /* the titles, the footer and the cursor's */
    const bool in_place = cli_is_terminal(STDOUT_FILENO);
    const cli_size size = cli_terminal_size(STDOUT_FILENO);
    const size_t room = size.rows > OTHER_LINES ? (size_t)(size.rows - OTHER_LINES) : 1;
    const size_t shown = in_place && watch_table->count > room ? room : watch_table->count;
    const layout plan = lay_out(watch_table, shown, size.columns - 1);
    if (in_place && watch_table->lines_drawn)
        printf("\r\033[%dA", watch_table->lines_drawn);
    draw_titles(&plan);
    for (size_t i = 0; i < shown; i++)
        draw_row(watch_table->rows[i], &plan);
    draw_footer(footer, watch_table->count - shown, &plan);
    fputs(in_place ? "\033[J" : "\n", stdout);
    watch_table->lines_drawn = (int)shown + OTHER_LINES - 1;
}
