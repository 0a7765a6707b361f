#include "proto/positions.h"

#include "proto/text/date.h"

#include <glib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Beyond the world's wealth in its smallest currency, and far short of overflow. */
#define AMOUNT_MAX 1e24
#define IMPLIED_VOL_MAX 5.0
#define EXPIRY_MAX_S 9e9
enum { DAY_S = 86400, CENTURY = 2000 };

const char *tv_position_type_name(tv_position_type type) {
    static const char *const names[] = {"stock", "future", "call", "put", "cash"};
    return names[type];
}

bool tv_position_text(char field[TV_SYMBOL_MAX + 1], const char *text, size_t size,
                      tv_error *error) {
    const char *fault = tv_symbol_fault(text, size);
    if (fault)
        return TV_FAIL(error, TV_ERR_INVALID, "%s", fault);
    *(char *)mempcpy(field, text, size) = '\0';
    return true;
}

bool tv_currency_read(char code[TV_CURRENCY_SIZE], const char *text, size_t size, tv_error *error) {
    bool ok = size >= 3 && size < TV_CURRENCY_SIZE;
    for (size_t i = 0; ok && i < size; i++) {
        ok = g_ascii_isalnum(text[i]);
        code[i] = g_ascii_toupper(text[i]);
    }
    if (!ok)
        return TV_FAIL(error, TV_ERR_INVALID, "\"%s\" is not a currency: write a code such as USD",
                       tv_span_excerpt((tv_span){text, size}).text);
    code[size] = '\0';
    if (size == 3 && memcmp(text, "GBp", 3) == 0)
        code[2] = 'X';
    return true;
}

static bool read_side(char letter, tv_position *position) {
    position->type = letter == 'C' ? TV_CALL : TV_PUT;
    return letter == 'C' || letter == 'P';
}

/* The OCC's 240621P00200000, whose strike is in thousandths, or 240621P200. */
static bool read_joined(tv_span text, tv_position *position) {
    int64_t date, day;
    if (tv_take_digits(&text, &date) != 6 || text.size < 2 || !read_side(*text.at, position) ||
        !tv_days_from_date(CENTURY + (int)(date / 10000), (int)(date / 100 % 100),
                           (int)(date % 100), &day) ||
        strspn(text.at + 1, "0123456789.") != text.size - 1)
        return false;
    text = tv_span_after(text, 1);
    position->expiry_s = (double)(day * DAY_S);
    position->strike =
        g_ascii_strtod(text.at, NULL) / (text.size == 8 && tv_span_is_digits(text) ? 1000 : 1);
    return true;
}

/* 21JUN24 200 P, or 06/21/2024 200.00 P. Such symbols are American, and so are their dates. */
static bool read_spaced(const char *text, tv_position *position) {
    const char *space = strchr(text, ' ');
    char *end;
    tv_date date;
    int64_t day;
    if (!space || !tv_date_scan((tv_span){text, (size_t)(space - text)}, &date) || date.lone_pair ||
        !tv_date_days(&date, TV_ORDER_MDY, CENTURY + 99, &day))
        return false;
    position->expiry_s = (double)(day * DAY_S);
    position->strike = g_ascii_strtod(space, &end);
    return strlen(end) == 2 && *end == ' ' && read_side(end[1], position);
}

bool tv_position_read_option_symbol(tv_position *position) {
    const char *root = position->symbol + strspn(position->symbol, " -.");
    root += strncmp(root, "O:", 2) == 0 ? 2 : 0;
    for (size_t size = 1; size < strlen(root) && root[size - 1] != ' '; size++) {
        const char *rest = root + size + strspn(root + size, " _");
        tv_position option = *position;
        if ((read_joined(tv_span_of(rest), &option) ||
             (root[size] == ' ' && read_spaced(rest, &option))) &&
            option.strike > 0) {
            memcpy(option.name, position->symbol, sizeof option.name);
            *(char *)mempcpy(option.symbol, root, size) = '\0';
            *position = option;
            return true;
        }
    }
    return false;
}

static const char *option_fault(const tv_position *p) {
    if (!(p->implied_vol >= 0 && p->implied_vol <= IMPLIED_VOL_MAX))
        return "its implied_vol must be from 0 to 5: write 25% as 0.25";
    if (!(fabs(p->rate) <= 1 && fabs(p->yield) <= 1))
        return "its rate and yield must be from -1 to 1: write 4% as 0.04";
    if (!(fabs(p->delta) <= 1))
        return "its delta must be that of one unit, from -1 to 1";
    if (!(p->strike >= 0 && p->strike <= AMOUNT_MAX && p->price >= 0 && p->price <= AMOUNT_MAX &&
          p->expiry_s >= 0 && p->expiry_s <= EXPIRY_MAX_S))
        return "its strike, price or expiry is out of range";
    if (p->value != 0)
        return "give its quantity, since a value in money does not say how it moves";
    if (p->delta == 0 && !(p->strike > 0 && p->expiry_s > 0))
        return "give its strike and expiry, or else its delta";
    return p->delta == 0 && p->implied_vol == 0 && p->price == 0
               ? "give its implied_vol or price, or else its delta"
               : NULL;
}

static bool check(const tv_position *p, tv_error *error) {
    const char *name = *p->name ? p->name : p->symbol;
    if (!(fabs(p->value) <= AMOUNT_MAX && fabs(p->quantity) <= AMOUNT_MAX &&
          fabs(p->units) <= AMOUNT_MAX))
        return TV_FAIL(error, TV_ERR_INVALID, "the position in \"%s\" must be a number within %g",
                       name, AMOUNT_MAX);
    if (!tv_is_option(p))
        return (p->strike == 0 && p->implied_vol == 0 && p->delta == 0) ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "\"%s\" has the terms of an option: give its type as call or put", name);
    const char *fault = option_fault(p);
    return !fault || TV_FAIL(error, TV_ERR_INVALID, "the %s \"%s\" cannot be priced: %s",
                             tv_position_type_name(p->type), name, fault);
}

static bool differ_only_in_size(const tv_position *a, const tv_position *b) {
    return strcmp(a->symbol, b->symbol) == 0 && a->type == b->type && a->strike == b->strike &&
           a->expiry_s == b->expiry_s && a->implied_vol == b->implied_vol && a->price == b->price &&
           a->delta == b->delta && a->rate == b->rate && a->yield == b->yield &&
           (a->units == 0) == (b->units == 0) && strcmp(a->group, b->group) == 0 &&
           strcmp(a->currency, b->currency) == 0 &&
           strcmp(a->value_currency, b->value_currency) == 0;
}

bool tv_positions_add(tv_positions *positions, const tv_position *position, tv_error *error) {
    if (!check(position, error))
        return false;
    for (size_t i = 0; i < positions->count; i++) {
        tv_position *held = &positions->items[i];
        if (differ_only_in_size(held, position)) {
            held->value += position->value;
            held->quantity += position->quantity;
            held->units += position->units;
            return true;
        }
    }
    if (positions->count == TV_POSITIONS_MAX)
        return TV_FAIL(error, TV_ERR_LIMIT,
                       "too many positions: the limit is %d symbols, and %d positions in them",
                       TV_PANEL_SYMBOLS_MAX, TV_POSITIONS_MAX);
    if (positions->count == positions->capacity) {
        const size_t capacity = 2 * positions->capacity + 8;
        tv_position *items = realloc(positions->items, capacity * sizeof *items);
        if (!items)
            return TV_FAIL_MEMORY(error);
        positions->items = items;
        positions->capacity = capacity;
    }
    positions->items[positions->count++] = *position;
    return true;
}

bool tv_positions_add_value(tv_positions *positions, const char *symbol, double value,
                            tv_error *error) {
    tv_position position = {.value = value};
    return tv_position_text(position.symbol, symbol, strlen(symbol), error) &&
           tv_positions_add(positions, &position, error);
}

static bool extend(json_t **list, json_t *more) {
    return json_array_size(more) == 0 ||
           ((*list || (*list = json_array())) && json_array_extend(*list, more) == 0);
}

bool tv_positions_take_remarks(tv_positions *positions, const json_t *object, tv_error *error) {
    return (extend(&positions->left_out, json_object_get(object, "left_out")) &&
            extend(&positions->warnings, json_object_get(object, "warnings"))) ||
           TV_FAIL_MEMORY(error);
}

bool tv_positions_append(tv_positions *positions, const tv_positions *more, tv_error *error) {
    for (size_t i = 0; i < more->count; i++)
        if (!tv_positions_add(positions, &more->items[i], error))
            return false;
    return (extend(&positions->left_out, more->left_out) &&
            extend(&positions->warnings, more->warnings)) ||
           TV_FAIL_MEMORY(error);
}

void tv_positions_free(tv_positions *positions) {
    free(positions->items);
    json_decref(positions->left_out);
    json_decref(positions->warnings);
    *positions = (tv_positions){0};
}

static json_t *valid_string(const char *text) {
    char *valid = g_utf8_make_valid(text, -1);
    json_t *string = json_string(valid);
    g_free(valid);
    return string;
}

bool tv_positions_leave_out(tv_positions *positions, const char *row, uint64_t line,
                            const char *why) {
    if (!positions->left_out && !(positions->left_out = json_array()))
        return false;
    json_t *entry = json_pack("{so ss}", "row", valid_string(row), "why", why);
    return json_array_append_new(positions->left_out, entry) == 0 &&
           (!line || json_object_set_new(entry, "line", json_integer((json_int_t)line)) == 0);
}

bool tv_positions_warn(tv_positions *positions, const char *format, ...) {
    char text[sizeof(tv_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return (positions->warnings || (positions->warnings = json_array())) &&
           json_array_append_new(positions->warnings, valid_string(text)) == 0;
}
