#include "client/cli/frame/text.h"

#include "proto/base/array.h"
#include "proto/base/utf8.h"
#include "proto/base/words.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* One character as it will be shown. */
typedef struct {
    const char *bytes;
    size_t size, consumed;
    int columns;
} glyph;

static bool reorders_text(uint32_t character) {
    return (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

static glyph next_glyph(const char *text) {
    uint32_t character;
    const size_t size = tv_utf8_next(text, strnlen(text, 4), &character);
    if (!size || tv_is_control(character) || reorders_text(character))
        return (glyph){"?", 1, size ? size : 1, 1};
    const int columns = g_unichar_iszerowidth(character) ? 0 : g_unichar_iswide(character) ? 2 : 1;
    return (glyph){text, size, size, columns};
}

/* Writes what fits in `room` columns, if `out` is not NULL. Returns the columns used. */
static int put_glyphs(FILE *out, const char *text, int room) {
    int used = 0;
    while (*text) {
        const glyph next = next_glyph(text);
        if (next.columns > room - used)
            break;
        if (out)
            fwrite(next.bytes, 1, next.size, out);
        used += next.columns;
        text += next.consumed;
    }
    return used;
}

void cli_put_safe(FILE *out, const char *text) {
    put_glyphs(out, text, INT_MAX);
}

void cli_put_safe_bytes(tv_bytes *out, const char *text) {
    for (glyph next; *text; text += next.consumed) {
        next = next_glyph(text);
        tv_put_raw(out, next.bytes, next.size);
    }
}

int cli_text_width(const char *text) {
    return put_glyphs(NULL, text, INT_MAX);
}

void cli_put_padded(FILE *out, const char *text, int columns) {
    if (columns <= 0)
        return;
    const bool cut = cli_text_width(text) > columns;
    const int used = put_glyphs(out, text, columns - cut) + cut;
    fprintf(out, "%s%*s", !cut ? "" : cli_has_unicode() ? "…" : "~", columns - used, "");
}

void cli_put_csv_text(tv_bytes *out, const char *text) {
    const char first = text[strspn(text, " ")];
    const bool formula = first && strchr("=+-@\t\r", first);
    /* Some locales' spreadsheets split at a semicolon or a tab, which would expose a formula. */
    const bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted)
        tv_put_u8(out, '"');
    if (formula)
        tv_put_u8(out, '\'');
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        tv_put_raw(out, text, (size_t)(quote + 1 - text));
        tv_put_u8(out, '"');
    }
    tv_put_raw(out, text, strlen(text));
    if (quoted)
        tv_put_u8(out, '"');
}

bool cli_is_terminal(int descriptor) {
    const char *kind = getenv("TERM");
    return isatty(descriptor) && !(kind && strcmp(kind, "dumb") == 0);
}

static int size_from(const char *variable, int otherwise) {
    const char *text = getenv(variable);
    uint64_t size;
    return text && tv_parse_count(text, &size) && size && size < 10000 ? (int)size : otherwise;
}

cli_size cli_terminal_size(int descriptor) {
    struct winsize size;
    if (ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col && size.ws_row)
        return (cli_size){size.ws_col, size.ws_row};
    return (cli_size){size_from("COLUMNS", 80), size_from("LINES", 24)};
}

bool cli_has_color(int descriptor) {
    const char *refusal = getenv("NO_COLOR");
    return cli_is_terminal(descriptor) && !(refusal && *refusal);
}

bool cli_has_unicode(void) {
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < TV_COUNT(variables); i++) {
        const char *locale = getenv(variables[i]);
        if (locale && *locale)
            return strcasestr(locale, "utf-8") || strcasestr(locale, "utf8");
    }
    return false;
}
