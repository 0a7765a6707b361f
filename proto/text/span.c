#include "proto/text/span.h"

#include "proto/base/array.h"
#include "proto/base/utf8.h"

#include <glib.h>
#include <string.h>

/* No-break, narrow, thin and zero-width spaces, direction marks, and a stray byte-order mark. */
static const char *const wide_blanks[] = {"\u00a0", "\u202f", "\u2009", "\u200b",
                                          "\u200e", "\u200f", "\u3000", "\ufeff"};

tv_span tv_span_of(const char *text) {
    return (tv_span){text, strlen(text)};
}

bool tv_span_equal(tv_span a, tv_span b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.at, b.at, a.size) == 0);
}

uint64_t tv_span_hash(tv_span text, uint64_t hash) {
    hash ^= UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < text.size; i++)
        hash = (hash ^ (uint8_t)text.at[i]) * UINT64_C(0x100000001b3);
    return hash;
}

bool tv_span_take_prefix(tv_span *text, const char *word) {
    const size_t size = strlen(word);
    if (size > text->size || memcmp(text->at, word, size) != 0)
        return false;
    *text = tv_span_after(*text, size);
    return true;
}

bool tv_span_take_suffix(tv_span *text, const char *word) {
    const size_t size = strlen(word);
    if (size > text->size || memcmp(text->at + text->size - size, word, size) != 0)
        return false;
    text->size -= size;
    return true;
}

static bool take_wide_blank(tv_span *text) {
    for (size_t i = 0; i < TV_COUNT(wide_blanks); i++)
        if (tv_span_take_prefix(text, wide_blanks[i]) || tv_span_take_suffix(text, wide_blanks[i]))
            return true;
    return false;
}

tv_span tv_span_trim(tv_span text) {
    while (text.size) {
        const unsigned char first = (unsigned char)text.at[0];
        const unsigned char last = (unsigned char)text.at[text.size - 1];
        if (first <= ' ')
            text = tv_span_after(text, 1);
        else if (last <= ' ')
            text.size--;
        else if ((first | last) < 0x80 || !take_wide_blank(&text))
            break;
    }
    return text;
}

bool tv_span_is_digits(tv_span text) {
    for (size_t i = 0; i < text.size; i++)
        if (!tv_is_digit(text.at[i]))
            return false;
    return text.size > 0;
}

static gunichar base_letter(gunichar character) {
    static const gunichar undecomposed[][2] = {
        {0x142, 'l'}, {0xf8, 'o'}, {0xdf, 's'}, {0xe6, 'a'}, {0x131, 'i'}};
    character = g_unichar_tolower(character);
    for (size_t i = 0; i < TV_COUNT(undecomposed); i++)
        if (character == undecomposed[i][0])
            return undecomposed[i][1];
    const gunichar first_hangul = 0xac00; /* a syllable would decompose into its first sound */
    if (character < first_hangul)
        g_unichar_fully_decompose(character, FALSE, &character, 1);
    return character;
}

size_t tv_span_fold(tv_span text, char *folded, size_t capacity) {
    size_t length = 0;
    while (text.size && length + 4 < capacity) {
        uint32_t character = 0;
        const size_t size = tv_utf8_next(text.at, text.size, &character);
        if (size == 1)
            folded[length++] = g_ascii_tolower(text.at[0]);
        else if (size && !g_unichar_ismark(character))
            length += (size_t)g_unichar_to_utf8(base_letter(character), folded + length);
        text = tv_span_after(text, size ? size : 1);
    }
    folded[length] = '\0';
    return length;
}

bool tv_word_in(const char *word, const char *list) {
    const size_t size = strlen(word);
    if (!size || strchr(word, ' '))
        return false;
    for (const char *at = list; (at = strstr(at, word)); at += size)
        if ((at == list || at[-1] == ' ') && (at[size] == ' ' || at[size] == '\0'))
            return true;
    return false;
}

tv_excerpt tv_span_excerpt(tv_span text) {
    tv_excerpt excerpt = {{0}};
    size_t length = 0;
    while (text.size && length + 8 < sizeof excerpt.text) {
        uint32_t character = 0;
        const size_t size = tv_utf8_next(text.at, text.size, &character);
        if (!size || tv_is_control(character)) {
            excerpt.text[length++] = size && g_unichar_isspace(character) ? ' ' : '?';
        } else {
            memcpy(excerpt.text + length, text.at, size);
            length += size;
        }
        text = tv_span_after(text, size ? size : 1);
    }
    if (text.size)
        memcpy(excerpt.text + length, "...", sizeof "...");
    return excerpt;
}
