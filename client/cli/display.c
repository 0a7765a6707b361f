#include "client/cli/display.h"

#include "client/cli/frame/text.h"
#include "proto/base/decimal.h"
#include "proto/json_tree.h"

#include <math.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { NAME_COLUMNS = 24 };

bool cli_wants_table(int format) {
    return format == CLI_FORMAT_AUTO ? isatty(STDOUT_FILENO) : format == CLI_FORMAT_TABLE;
}

int cli_print_json(json_t *value) {
    tv_bytes line = {0};
    tv_put_json_tree(&line, value);
    tv_put_u8(&line, '\n');
    const bool written = cli_flush_bytes(&line);
    tv_bytes_free(&line);
    return written ? CLI_SUCCESS : CLI_FAILURE;
}

int cli_print_json_lines(json_t *array) {
    int status = CLI_SUCCESS;
    for (size_t i = 0; !status && i < json_array_size(array); i++)
        status = cli_print_json(json_array_get(array, i));
    return status;
}

/* On one line. */
static void print_value(json_t *value) {
    const char *name, *separator = "";
    json_t *member;
    if (json_is_string(value))
        cli_put_safe(stdout, json_string_value(value));
    else if (json_is_integer(value))
        printf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        printf("%.6g", json_real_value(value));
    else if (json_is_boolean(value))
        fputs(json_is_true(value) ? "yes" : "no", stdout);
    else if (!json_array_size(value) && !json_object_size(value))
        fputs("none", stdout);
    for (size_t i = 0; i < json_array_size(value); i++, separator = ", ") {
        fputs(separator, stdout);
        print_value(json_array_get(value, i));
    }
    json_object_foreach(value, name, member) {
        fputs(separator, stdout);
        cli_put_safe(stdout, name);
        putchar(' ');
        print_value(member);
        separator = ", ";
    }
}

static void print_member(const char *name, json_t *value, int indent) {
    const bool has_rows = json_is_object(json_array_get(value, 0));
    printf("%*s", indent, "");
    cli_put_safe(stdout, name);
    if (!json_object_size(value) && !has_rows) {
        const int used = indent + cli_text_width(name);
        printf("%*s ", used < NAME_COLUMNS ? NAME_COLUMNS - used : 0, "");
        print_value(value);
    }
    for (size_t i = 0; has_rows && i < json_array_size(value); i++) {
        printf("\n%*s", indent + 2, "");
        print_value(json_array_get(value, i));
    }
    putchar('\n');
    json_t *member;
    json_object_foreach(value, name, member) print_member(name, member, indent + 2);
}

void cli_print_members(json_t *object) {
    const char *name;
    json_t *member;
    json_object_foreach(object, name, member) {
        if (strcmp(name, "ok") != 0)
            print_member(name, member, 0);
    }
}

cli_cell cli_vol(double vol, bool absolute) {
    cli_cell cell = {"-"};
    const double percent = 100 * vol;
    if (isnan(vol))
        return cell;
    if (absolute && vol != 0 && (vol < 1e-3 || vol >= 1e6))
        snprintf(cell.text, sizeof cell.text, "%.1e", vol);
    else if (absolute)
        snprintf(cell.text, sizeof cell.text, vol < 100 ? "%.3g" : "%.0f", vol);
    else if (percent >= 1e5)
        snprintf(cell.text, sizeof cell.text, "%.0e%%", percent);
    else
        snprintf(cell.text, sizeof cell.text, "%.*f%%", (percent < 1) + (percent < 1000), percent);
    return cell;
}

cli_cell cli_percentile(double percentile) {
    cli_cell cell = {"-"};
    if (!isnan(percentile))
        snprintf(cell.text, sizeof cell.text, "%.0f", percentile);
    return cell;
}

cli_cell cli_change(double share) {
    cli_cell cell = {"-"};
    if (!isnan(share))
        snprintf(cell.text, sizeof cell.text,
                 share < 10     ? "%+.1f%%"
                 : share < 1000 ? "%+.0f%%"
                                : "%+.0e%%",
                 100 * share);
    return cell;
}

cli_cell cli_span(double seconds) {
    static const struct {
        double seconds;
        char letter;
    } units[] = {{86400, 'd'}, {3600, 'h'}, {60, 'm'}, {1, 's'}};
    size_t i = 0;
    while (units[i].seconds > 1 && seconds < 2 * units[i].seconds)
        i++;
    cli_cell cell = {"-"};
    if (seconds >= 0)
        snprintf(cell.text, sizeof cell.text, "%.0f%c", floor(seconds / units[i].seconds),
                 units[i].letter);
    return cell;
}

cli_cell cli_price(double price) {
    cli_cell cell = {"-"};
    if (!isnan(price))
        snprintf(cell.text, sizeof cell.text, "%.*g",
                 fabs(price) < 1e-2 || fabs(price) >= 1e7 ? 5 : 7, price);
    return cell;
}

cli_cell cli_money(double sum) {
    enum { GROUP = 3 };
    const double size = fabs(sum);
    cli_cell digits, cell = {"-"};
    if (isnan(sum))
        return cell;
    snprintf(digits.text, sizeof digits.text,
             size == 0                    ? "%.0f"
             : size < 0.1 || size >= 1e24 ? "%.2g"
             : size < 99.995              ? "%.2f"
                                          : "%.0f",
             size);
    const size_t whole = strspn(digits.text, "0123456789");
    char *at = cell.text + (sum < 0);
    for (size_t i = 0; digits.text[i]; i++) {
        if (i > 0 && i < whole && (whole - i) % GROUP == 0)
            *at++ = ',';
        *at++ = digits.text[i];
    }
    *at = '\0';
    return cell;
}

cli_cell cli_moment(double unix_s) {
    cli_cell cell = {"-"};
    struct tm parts;
    if (fabs(unix_s) < 1e11 && gmtime_r(&(time_t){(time_t)floor(unix_s)}, &parts))
        strftime(cell.text, sizeof cell.text, "%Y-%m-%d %H:%M:%S", &parts);
    return cell;
}
