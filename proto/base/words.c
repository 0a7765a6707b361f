#include "proto/base/words.h"

#include "proto/base/array.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { COMPARED_LENGTH = 64 };

bool tv_parse_number(const char *text, double *value) {
    char *end;
    *value = strtod(text, &end);
    return end != text && !*end && isfinite(*value);
}

bool tv_parse_count(const char *text, uint64_t *value) {
    char *end;
    errno = 0;
    *value = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end && !errno;
}

bool tv_parse_duration(const char *text, double *seconds) {
    static const struct {
        const char *name;
        double times, over;
    } units[] = {{"", 1, 1},   {"ns", 1, 1e9}, {"us", 1, 1e6}, {"ms", 1, 1e3},  {"s", 1, 1},
                 {"m", 60, 1}, {"min", 60, 1}, {"h", 3600, 1}, {"d", 86400, 1}, {"w", 604800, 1}};
    char *end;
    const double number = strtod(text, &end);
    if (end == text)
        return false;
    end += strspn(end, " ");
    for (size_t i = 0; i < TV_COUNT(units); i++)
        if (strcmp(end, units[i].name) == 0) {
            *seconds = number * units[i].times / units[i].over;
            return isfinite(*seconds) && *seconds >= 0;
        }
    return false;
}

static size_t edit_distance(const char *a, const char *b) {
    const size_t rows = strnlen(a, COMPARED_LENGTH), columns = strnlen(b, COMPARED_LENGTH);
    size_t cost[COMPARED_LENGTH + 1];
    for (size_t j = 0; j < TV_COUNT(cost); j++)
        cost[j] = j;
    for (size_t i = 1; i <= rows; i++) {
        size_t diagonal = cost[0]++;
        for (size_t j = 1; j <= columns; j++) {
            const bool differ =
                tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            const size_t replace = diagonal + differ;
            const size_t skip = 1 + (cost[j] < cost[j - 1] ? cost[j] : cost[j - 1]);
            diagonal = cost[j];
            cost[j] = replace < skip ? replace : skip;
        }
    }
    return cost[columns];
}

void tv_nearest_offer(tv_nearest *search, const char *name) {
    const size_t distance = edit_distance(search->word, name);
    if (!search->best || distance < search->distance) {
        search->best = name;
        search->distance = distance;
    }
}
