#include "client/plot/svg.h"

#include "client/plot/axis.h"
#include "proto/base/format.h"
#include "proto/base/json.h"
#include "proto/times.h"

#include <math.h>
#include <string.h>

/* In pixels; those down the page count from the top of a figure. */
enum {
    WIDTH = 960,
    LEFT = 72,
    RIGHT = 936,
    FIGURE_HEIGHT = 520,
    TITLE_Y = 30,
    RETURNS_TOP = 68,
    RETURNS_BOTTOM = 208,
    VOL_TOP = 252,
    VOL_BOTTOM = 482,
};
/* The line is broken at a gap that is this share of the width and so many mean gaps long. */
static const double CLOSURE_SHARE = 0.02, CLOSURE_GAPS = 20;
/* The band of the first updates is the prior's, and is not allowed to set the scale. */
static const double WARMING_SHARE = 0.03;

static const char style[] =
    "<style>text{font:12px system-ui,sans-serif;fill:#57606a}.title{font-size:17px;"
    "font-weight:600;fill:#1f2328}.page{fill:#fff}.grid{stroke:#e4e7eb}.returns{stroke:#6e7781}"
    ".band{fill:#0969da;fill-opacity:.18}.jump{fill:#cf222e}"
    ".vol{fill:none;stroke:#0969da;stroke-width:1.4;stroke-linejoin:round;stroke-linecap:round}"
    "@media(prefers-color-scheme:dark){text{fill:#9198a1}.title{fill:#e6edf3}.page{fill:#0d1117}"
    ".grid{stroke:#262c36}.returns{stroke:#9198a1}.band{fill:#58a6ff}.vol{stroke:#58a6ff}}"
    "</style>\n";

typedef struct {
    tv_bytes *out;
    const tv_trace *trace;
    tv_axis times, values;
    int top, bottom;
} panel;

static double x_of(const panel *p, double time_s) {
    return LEFT + (RIGHT - LEFT) * (time_s - p->times.low) / (p->times.high - p->times.low);
}

static double y_of(const panel *p, double value) {
    const double share = (value - p->values.low) / (p->values.high - p->values.low);
    return p->bottom - (p->bottom - p->top) * fmin(fmax(share, 0), 1);
}

static void put_escaped(tv_bytes *out, const char *text) {
    for (; *text; text++) {
        const bool forbidden = strncmp(text, "\xef\xbf", 2) == 0 && (uint8_t)text[2] >= 0xbe;
        if (strchr("<>&", *text) || forbidden) /* XML has no U+FFFE or U+FFFF */
            tv_put_format(out, "&#%d;", forbidden ? '?' : *text);
        else
            tv_put_u8(out, (uint8_t)*text);
        text += forbidden ? 2 : 0;
    }
}

static void draw_frame(const panel *p, const char *caption) {
    tv_put_format(p->out, "<text x=\"%d\" y=\"%d\">%s</text>\n", LEFT, p->top - 10, caption);
    for (size_t i = 0; i < p->values.count; i++) {
        const double y = y_of(p, p->values.marks[i].value);
        tv_put_format(p->out,
                      "<path class=\"grid\" d=\"M%d %.1fH%d\"/>"
                      "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
                      LEFT, y, RIGHT, LEFT - 8, y + 4, p->values.marks[i].label);
    }
    for (size_t i = 0; i < p->times.count; i++) {
        const double x = x_of(p, p->times.marks[i].value);
        tv_put_format(p->out, "<path class=\"grid\" d=\"M%.1f %dV%d\"/>", x, p->top, p->bottom);
        if (p->bottom == VOL_BOTTOM)
            tv_put_format(p->out, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n", x,
                          p->bottom + 20, p->times.marks[i].label);
    }
}

static void draw_returns(const panel *p) {
    const tv_trace_point *points = p->trace->points;
    TV_PUT_LITERAL(p->out, "<path class=\"returns\" d=\"");
    for (size_t i = 0; i < p->trace->count; i++)
        tv_put_format(p->out, "M%.1f %.1fV%.1f", x_of(p, points[i].last_s),
                      y_of(p, points[i].return_min), y_of(p, points[i].return_max));
    TV_PUT_LITERAL(p->out, "\"/>\n");
    for (size_t i = 0; i < p->trace->count; i++) {
        const tv_trace_point *at = &points[i];
        if (at->jump)
            tv_put_format(
                p->out, "<circle class=\"jump\" cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>\n",
                x_of(p, at->last_s),
                y_of(p, at->return_max > -at->return_min ? at->return_max : at->return_min));
    }
}

static void put_vertex(const panel *p, bool first, const tv_trace_point *point, double sum) {
    tv_put_format(p->out, "%c%.1f %.1f", first ? 'M' : 'L', x_of(p, point->last_s),
                  y_of(p, sum / point->count));
}

static void draw_session(const panel *p, const tv_trace_point *points, size_t count) {
    TV_PUT_LITERAL(p->out, "<path class=\"band\" d=\"");
    for (size_t i = 0; i < count; i++)
        put_vertex(p, i == 0, &points[i], points[i].vol_hi);
    for (size_t i = count; i-- > 0;)
        put_vertex(p, false, &points[i], points[i].vol_lo);
    TV_PUT_LITERAL(p->out, "Z\"/>\n<path class=\"vol\" d=\"");
    for (size_t i = 0; i < count; i++)
        put_vertex(p, i == 0, &points[i], points[i].vol);
    TV_PUT_LITERAL(p->out, "h0\"/>\n"); /* so that a lone point shows */
}

static void draw_volatility(const panel *p) {
    const tv_trace *trace = p->trace;
    const double closure_s =
        (p->times.high - p->times.low) * fmax(CLOSURE_SHARE, CLOSURE_GAPS / (double)trace->count);
    size_t start = 0;
    for (size_t i = 1; i <= trace->count; i++)
        if (i == trace->count ||
            trace->points[i].last_s - trace->points[i - 1].last_s > closure_s) {
            draw_session(p, trace->points + start, i - start);
            start = i;
        }
}

static void draw_title(tv_bytes *out, const tv_figure *figure) {
    const tv_trace *trace = figure->trace;
    char first[TV_NUMBER_SIZE], last[TV_NUMBER_SIZE];
    tv_format_rfc3339(first, (int64_t)trace->points[0].first_s * 1000000000);
    tv_format_rfc3339(last, (int64_t)trace->points[trace->count - 1].last_s * 1000000000);
    tv_put_format(out, "<text class=\"title\" x=\"%d\" y=\"%d\">", LEFT, TITLE_Y);
    put_escaped(out, figure->symbol);
    tv_put_format(out,
                  "</text>\n<text x=\"%d\" y=\"%d\" text-anchor=\"end\">model %s, %llu updates, "
                  "%.10s to %.10s (UTC)</text>\n",
                  RIGHT, RETURNS_TOP - 10, trace->model, (unsigned long long)trace->updates, first,
                  last);
}

static void draw_figure(tv_bytes *out, const tv_figure *figure, bool absolute) {
    const tv_trace *trace = figure->trace;
    double largest_return = 0, largest_vol = 0, first_s = INFINITY, last_s = -INFINITY;
    bool jumps = false;
    for (size_t i = 0; i < trace->count; i++) {
        const tv_trace_point *at = &trace->points[i];
        largest_return = fmax(largest_return, fmax(at->return_max, -at->return_min));
        if ((double)i >= floor(WARMING_SHARE * (double)trace->count))
            largest_vol = fmax(largest_vol, at->vol_hi / at->count);
        first_s = fmin(first_s, at->first_s);
        last_s = fmax(last_s, at->last_s);
        jumps |= at->jump;
    }
    const double scale = absolute ? 1 : 100;
    const char *unit = absolute ? "" : "%";
    draw_title(out, figure);
    panel p = {out,
               trace,
               tv_axis_of_times(first_s, last_s),
               tv_axis_of_values(-largest_return, largest_return, scale, unit),
               RETURNS_TOP,
               RETURNS_BOTTOM};
    draw_frame(&p, jumps ? "Return at each update; dots are jumps" : "Return at each update");
    draw_returns(&p);
    p.values = tv_axis_of_values(0, largest_vol, scale, unit);
    p.top = VOL_TOP;
    p.bottom = VOL_BOTTOM;
    draw_frame(&p, "Annualised volatility, with its 5% to 95% band");
    draw_volatility(&p);
}

void tv_svg_draw(tv_bytes *out, const tv_figure *figures, size_t count, bool absolute) {
    const size_t height = count * FIGURE_HEIGHT;
    tv_put_format(out,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
                  "viewBox=\"0 0 %d %zu\" role=\"img\">\n<title>Returns and volatility</title>\n",
                  WIDTH, height, WIDTH, height);
    tv_put_raw(out, style, strlen(style));
    TV_PUT_LITERAL(out, "<rect class=\"page\" width=\"100%\" height=\"100%\"/>\n");
    for (size_t i = 0; i < count; i++) {
        tv_put_format(out, "<g transform=\"translate(0 %zu)\">\n", i * FIGURE_HEIGHT);
        draw_figure(out, &figures[i], absolute);
        TV_PUT_LITERAL(out, "</g>\n");
    }
    TV_PUT_LITERAL(out, "</svg>\n");
}
