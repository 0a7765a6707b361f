#include "daemon/config/assignments.h"

#include "proto/base/array.h"

#include <ctype.h>
#include <ini.h>
#include <string.h>

enum { LINE_SIZE = 65536, ASSIGNMENTS_MAX = 20000 };

static const char BLANKS[] = " \t";

static void lower(char *text) {
    for (; *text; text++)
        *text = (char)tolower((unsigned char)*text);
}

/* What comes along when text is pasted from a web page: spaces that do not break or do not show. */
static void plain_spaces(char *text) {
    static const char *const odd[] = {"\u00a0", "\u2007", "\u2009", "\u202f",
                                      "\u3000", "\u200b", "\ufeff"};
    for (size_t i = 0; i < TV_COUNT(odd); i++)
        for (char *at = text; (at = strstr(at, odd[i]));) {
            const char *rest = at + strlen(odd[i]);
            *at++ = ' ';
            memmove(at, rest, strlen(rest) + 1);
        }
}

/* Copies what is inside a pair of quotes at `*from` to `*to`, and moves both on. False if there is
 * no such pair, or if it does not end an item. */
static bool take_quoted(char **from, char **to) {
    static const char *const pairs[][2] = {
        {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};
    for (size_t i = 0; i < TV_COUNT(pairs); i++) {
        if (strncmp(*from, pairs[i][0], strlen(pairs[i][0])) != 0)
            continue;
        char *inside = *from + strlen(pairs[i][0]), *close = strstr(inside, pairs[i][1]);
        if (!close || !strchr(" \t,", close[strlen(pairs[i][1])]))
            return false;
        *from = close + strlen(pairs[i][1]);
        memmove(*to, inside, (size_t)(close - inside));
        *to += close - inside;
        return true;
    }
    return false;
}

/* Takes off the quotes round a value, or round each item of a list, and a comment after it. */
static void unquote(char *value, bool has_comment) {
    char *to = value, *end = value;
    bool starts_item = true, follows_blank = true;
    for (char *from = value;
         *from && !(has_comment && follows_blank && from > value && strchr(";#", *from));) {
        if (starts_item && take_quoted(&from, &to)) {
            end = to;
            starts_item = follows_blank = false;
            continue;
        }
        follows_blank = strchr(BLANKS, *from) != NULL;
        starts_item = follows_blank || *from == ',';
        *to++ = *from++;
        end = follows_blank ? end : to;
    }
    *end = '\0';
}

/* Cuts "instrument BTC*" into its section and its glob. */
static void split_header(char *header, tv_assignment *assignment) {
    header += strspn(header, BLANKS);
    for (size_t length = strlen(header); length && strchr(BLANKS, header[length - 1]); length--)
        header[length - 1] = '\0';
    assignment->section = header;
    char *end = header + strcspn(header, BLANKS);
    if (*end) {
        char *glob = end + strspn(end, BLANKS);
        *end = '\0';
        unquote(glob, false);
        assignment->glob = glob;
    }
    lower(header);
}

/* `place` is already in the arena, or NULL if there was no memory for it. */
static bool add(tv_assignments *list, const char *header, const char *key, const char *value,
                const char *place, tv_error *error) {
    tv_assignment *assignment = tv_arena_zeroed(list->arena, sizeof *assignment);
    char *copy = tv_arena_format(list->arena, "%s", header);
    if (!assignment || !copy || !place)
        return TV_FAIL_MEMORY(error);
    split_header(copy, assignment);
    const char *dot = *assignment->section ? "." : "";
    char *name = tv_arena_format(list->arena, "%s%s%s", assignment->section, dot, key);
    assignment->name = name;
    assignment->value = tv_arena_format(list->arena, "%s", value);
    if (!assignment->name || !assignment->value)
        return TV_FAIL_MEMORY(error);
    lower(name);
    assignment->key = assignment->name + strlen(assignment->name) - strlen(key);
    assignment->place = place;
    *(list->last ? &list->last->next : &list->first) = assignment;
    list->last = assignment;
    return true;
}

typedef struct {
    tv_assignments *list;
    const char *next, *end, *file_name;
    const char *header;
    unsigned line, assignments;
    bool failed;
    tv_error *error;
} ini_source;

static char *refuse_line(ini_source *source, const char *why) {
    tv_error_set(source->error, TV_ERR_INVALID, "%s:%u: %s", source->file_name, source->line, why);
    source->failed = true;
    return NULL;
}

/* inih cuts a section's name at 49 bytes or its first ], and a glob needs more of both. */
static char *take_header(ini_source *source, char *line) {
    char *open = strchr(line, '['), *close = strchr(open, ']');
    while (close && !strchr(";#\r\n", close[1 + strspn(close + 1, BLANKS)]))
        close = strchr(close + 1, ']');
    if (!close)
        return refuse_line(source, "a section's line ends with ]");
    source->header =
        tv_arena_format(source->list->arena, "%.*s", (int)(close - open - 1), open + 1);
    line[0] = '\0';
    return source->header ? line : refuse_line(source, "out of memory");
}

/* With its ending, which is LF, CR LF or CR. */
static size_t line_length(const char *text, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (text[i] == '\n' || (text[i] == '\r' && (i + 1 == size || text[i + 1] != '\n')))
            return i + 1;
    return size;
}

static char *next_line(char *line, int capacity, void *context) {
    ini_source *source = context;
    if (source->failed || source->next == source->end)
        return NULL;
    source->line++;
    const size_t left = (size_t)(source->end - source->next);
    const size_t length = line_length(source->next, left);
    if (length + 2 >= (size_t)capacity)
        return refuse_line(source, "the line is too long; a list may be given on several lines "
                                   "by repeating its key");
    if (memchr(source->next, '\0', length))
        return refuse_line(source, "this is not text in UTF-8");
    memcpy(line, source->next, length);
    line[length] = '\0';
    source->next += length;
    plain_spaces(line);
    return line[strspn(line, " \t\v\f\r")] == '[' ? take_header(source, line) : line;
}

static int on_pair(void *context, const char *section, const char *key, const char *value) {
    (void)section;
    ini_source *source = context;
    if (++source->assignments > ASSIGNMENTS_MAX)
        return refuse_line(source, "too many settings; let globs stand for many symbols") != NULL;
    const char *place =
        tv_arena_format(source->list->arena, "%s:%u", source->file_name, source->line);
    char *plain = tv_arena_format(source->list->arena, "%s", value);
    if (!plain)
        return refuse_line(source, "out of memory") != NULL;
    /* inih has skipped the blanks that would show a value to be all comment. It is still in its
     * line. */
    if (*value && strchr(";#", *value) && isblank((unsigned char)value[-1]))
        *plain = '\0';
    unquote(plain, true);
    source->failed = !add(source->list, source->header, key, plain, place, source->error);
    if (!source->failed)
        source->list->last->from_file = true;
    return !source->failed;
}

bool tv_assignments_add_ini(tv_assignments *list, const char *text, size_t size,
                            const char *file_name, tv_error *error) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    const size_t skip = size >= 3 && memcmp(text, byte_order_mark, 3) == 0 ? 3 : 0;
    ini_source source = {list, text + skip, text + size, file_name, "", .error = error};
    /* By default inih cuts lines at 200 bytes, and joins an indented key to the value before. */
    ini_max_line = LINE_SIZE;
    ini_allow_multiline = false;
    ini_allow_inline_comments = false; /* it would find them inside quotes */
    const int bad_line = ini_parse_stream(next_line, &source, on_pair, &source);
    if (source.failed || bad_line == 0)
        return !source.failed;
    return TV_FAIL(error, TV_ERR_INVALID, "%s:%d: expected KEY = VALUE or [SECTION]", file_name,
                   bad_line);
}

/* The dot that ends the section. A glob may hold dots (BRK.B), and so may a key (param.alpha). */
static char *find_key_dot(char *name) {
    if (strcspn(name, BLANKS) > strcspn(name, "."))
        return strchr(name, '.');
    char *param = strcasestr(name, ".param.");
    return param ? param : strrchr(name, '.');
}

bool tv_assignments_add_argument(tv_assignments *list, const char *argument, tv_error *error) {
    char *name = tv_arena_format(list->arena, "%s", argument);
    if (!name)
        return TV_FAIL_MEMORY(error);
    char *equals = strchr(name, '=');
    if (!equals)
        return TV_FAIL(error, TV_ERR_INVALID, "--set %.200s: expected SECTION.KEY=VALUE", argument);
    *equals = '\0';
    const char *place = tv_arena_format(list->arena, "--set %s", name);
    char *dot = find_key_dot(name);
    if (!dot)
        return add(list, "", name, equals + 1, place, error);
    *dot = '\0';
    return add(list, name, dot + 1, equals + 1, place, error);
}
