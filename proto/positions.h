/* Positions, and their JSON as the risk command takes it. docs/book.md gives each field. */
#pragma once

#include "proto/covariance.h"

#include <jansson.h>

enum { TV_POSITIONS_MAX = 4000, TV_CURRENCY_SIZE = 8 };
enum { TV_LISTED_MAX = 100 }; /* rows left out, and warnings; the rest are only counted */

typedef enum { TV_STOCK, TV_FUTURE, TV_CALL, TV_PUT, TV_CASH } tv_position_type;
const char *tv_position_type_name(tv_position_type type);

/* A `value_currency` that stands for the book's, whatever that is. */
#define TV_BOOK_CURRENCY "BASE"

/* Worth `value` in money, plus `quantity` at the latest price. Negative is short. A text that is
 * not given is empty, and a number is 0. */
typedef struct {
    tv_position_type type;
    char symbol[TV_SYMBOL_MAX + 1]; /* an option's underlying; for cash, only a label */
    char name[TV_SYMBOL_MAX + 1];   /* an option's own symbol */
    char group[TV_SYMBOL_MAX + 1];
    char currency[TV_CURRENCY_SIZE];       /* of the symbol's price */
    char value_currency[TV_CURRENCY_SIZE]; /* of `value`, if that is another */
    double value, quantity;
    double units; /* the quantity that `value` is said to stand for */
    /* An option's. Its price and delta are for one unit of the underlying. */
    double strike, expiry_s, implied_vol, price, delta, rate, yield;
} tv_position;

static inline bool tv_is_option(const tv_position *position) {
    return position->type == TV_CALL || position->type == TV_PUT;
}

/* Starts zeroed. */
typedef struct {
    tv_position *items;
    size_t count, capacity;
    json_t *left_out; /* an array of {"row","why"} and perhaps "line", or NULL */
    json_t *warnings; /* an array of sentences, or NULL */
} tv_positions;

/* Adds to a position that differs only in size, if there is one. Fails on one that could not be
 * priced, a size that no one could hold, or a position too many. */
bool tv_positions_add(tv_positions *positions, const tv_position *position, tv_error *error);
bool tv_positions_add_value(tv_positions *positions, const char *symbol, double value,
                            tv_error *error);
/* Adds all that `more` has, its remarks included. */
bool tv_positions_append(tv_positions *positions, const tv_positions *more, tv_error *error);
void tv_positions_free(tv_positions *positions);

/* `line` is 0 if there is none. These are false when out of memory. */
bool tv_positions_leave_out(tv_positions *positions, const char *row, uint64_t line,
                            const char *why);
bool tv_positions_warn(tv_positions *positions, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Copies a symbol, or the text of another field of that size. */
bool tv_position_text(char field[TV_SYMBOL_MAX + 1], const char *text, size_t size,
                      tv_error *error);
/* Gives the code in capitals, and GBX for GBp. */
bool tv_currency_read(char code[TV_CURRENCY_SIZE], const char *text, size_t size, tv_error *error);
/* If the symbol spells an option, as AAPL240621P00200000 does, moves it to `name`, and fills in the
 * underlying, type, strike and expiry. */
bool tv_position_read_option_symbol(tv_position *position);

/* From {"A":1000000,"B":{"quantity":-200}}, or from an array of objects that each have "symbol". */
bool tv_positions_from_json(tv_positions *positions, const json_t *list, tv_error *error);
/* As a member of that name, in the first form if that can hold them. */
void tv_put_positions(tv_bytes *out, const char *name, const tv_positions *positions);
/* The members "left_out" and "warnings", where there are any, and the reverse. */
void tv_put_position_remarks(tv_bytes *out, const tv_positions *positions);
bool tv_positions_take_remarks(tv_positions *positions, const json_t *object, tv_error *error);

/* jansson keeps only the last of two members of one name. This loads the text of an object of
 * positions as an array, which keeps both. With `member`, it is that member of the text's object,
 * or JSON's null if there is none. */
json_t *tv_positions_load(const char *text, size_t size, const char *member, tv_error *error);
