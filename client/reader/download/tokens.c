#include "client/reader/download/tokens.h"

#include <glib.h>
#include <string.h>

enum { END = -1 };

void tv_walk_start(tv_walk *walk, const tv_spool *spool, int64_t offset, tv_error *error) {
    memset(walk, 0, offsetof(tv_walk, buffer));
    walk->spool = spool;
    walk->error = error;
    walk->start = offset;
}

static int refill(tv_walk *walk) {
    walk->start += (int64_t)walk->size;
    walk->at = 0;
    walk->size =
        (size_t)MIN(tv_spool_size(walk->spool) - walk->start, (int64_t)sizeof walk->buffer);
    if (walk->size &&
        !tv_spool_get(walk->spool, walk->start, walk->buffer, walk->size, walk->error)) {
        walk->state = TV_WALK_FAILED;
        walk->size = 0;
    }
    return walk->size ? (uint8_t)walk->buffer[0] : END;
}

static inline int peek(tv_walk *walk) {
    return walk->at < walk->size ? (uint8_t)walk->buffer[walk->at] : refill(walk);
}

/* Past white space, and comments as tv_is_comment knows them. */
static int peek_mark(tv_walk *walk) {
    bool comment = false;
    for (int c; (c = peek(walk)) != END; walk->at++) {
        comment = c != '\n' && c != '\r' && (comment || c == '#' || c == '/' || c == '`');
        walk->lines += c == '\n';
        if (c > ' ' && !comment)
            return c;
    }
    return END;
}

static bool fault(tv_walk *walk) {
    const bool ended = peek(walk) == END;
    if (walk->state == TV_WALK_GOOD)
        walk->state = ended ? TV_WALK_CUT : TV_WALK_INVALID;
    return false;
}

int64_t tv_walk_offset(tv_walk *walk) {
    peek_mark(walk);
    return walk->start + (int64_t)walk->at;
}

bool tv_walk_has_ended(tv_walk *walk) {
    return peek_mark(walk) == END;
}

static inline void add(tv_word *word, int c) {
    if (word->size < TV_TOKEN_MAX)
        word->text[word->size++] = (char)c;
}

/* From just past the backslash. Names of columns and symbols need no surrogate pairs. */
static bool read_escape(tv_walk *walk, tv_word *word) {
    const int c = peek(walk);
    if (c < ' ')
        return false;
    walk->at++;
    gunichar character = strchr("bfnrt", c) ? ' ' : (gunichar)c;
    for (int i = 0; c == 'u' && i < 4; i++, walk->at++) {
        const int digit = g_ascii_xdigit_value((char)peek(walk));
        if (digit < 0)
            return false;
        character = (i ? 16 * character : 0) + (gunichar)digit;
    }
    char spelled[8];
    const int size =
        g_unichar_to_utf8(character && g_unichar_validate(character) ? character : 0xfffd, spelled);
    for (int i = 0; i < size; i++)
        add(word, spelled[i]);
    return true;
}

static bool read_text(tv_walk *walk, int quote, tv_word *word) {
    walk->at++;
    for (int c; (c = peek(walk)) >= ' ' || c == '\t';) {
        walk->at++;
        if (c == quote)
            return true;
        if (c != '\\')
            add(word, c);
        else if (!read_escape(walk, word))
            break;
    }
    return false;
}

static tv_token read_scalar(tv_walk *walk, tv_word *word) {
    int c = peek_mark(walk);
    const bool quoted = c == '"' || c == '\'';
    word->size = 0;
    for (; !quoted && (g_ascii_isalnum(c) || c == '.' || c == '-' || c == '+'); c = peek(walk)) {
        add(word, c);
        walk->at++;
    }
    const bool whole = quoted ? read_text(walk, c, word) : word->size > 0;
    word->text[word->size] = '\0';
    return !whole && !fault(walk) ? TV_TOKEN_NONE : quoted ? TV_TOKEN_TEXT : TV_TOKEN_WORD;
}

tv_token tv_walk_value(tv_walk *walk) {
    if (walk->state)
        return TV_TOKEN_NONE;
    const int c = peek_mark(walk);
    walk->opened = c == '[' || c == '{';
    if (!walk->opened)
        return read_scalar(walk, &walk->word);
    if (++walk->depth > TV_WALK_DEPTH_MAX && !fault(walk))
        return TV_TOKEN_NONE;
    walk->at++;
    return c == '[' ? TV_TOKEN_ARRAY : TV_TOKEN_OBJECT;
}

static bool take_mark(tv_walk *walk, int mark) {
    const bool found = peek_mark(walk) == mark;
    walk->at += found;
    return found;
}

bool tv_walk_next(tv_walk *walk, tv_token container, tv_word *key) {
    if (walk->state)
        return false;
    const bool separated = walk->opened || take_mark(walk, ',');
    walk->opened = false;
    if (take_mark(walk, container == TV_TOKEN_ARRAY ? ']' : '}')) {
        walk->depth--;
        return false;
    }
    if (!separated)
        return fault(walk);
    if (container == TV_TOKEN_ARRAY) {
        key->text[key->size = 0] = '\0';
        return true;
    }
    return (read_scalar(walk, key) != TV_TOKEN_NONE && take_mark(walk, ':')) || fault(walk);
}

void tv_walk_skip(tv_walk *walk, tv_token token) {
    tv_word key;
    while ((token == TV_TOKEN_ARRAY || token == TV_TOKEN_OBJECT) && tv_walk_next(walk, token, &key))
        tv_walk_skip(walk, tv_walk_value(walk));
}
