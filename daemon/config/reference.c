#include "daemon/config/reference.h"

#include "daemon/config/options.h"
#include "daemon/estimator/settings.h"
#include "proto/base/json.h"

#include <string.h>

enum { WIDTH = 80 };

static void put_text(tv_bytes *out, const char *text) {
    tv_put_raw(out, text, strlen(text));
}

static void put_wrapped(tv_bytes *out, const char *margin, const char *text) {
    const size_t room = WIDTH - strlen(margin);
    while (*text) {
        size_t length = strlen(text);
        if (length > room) {
            const char *space = memrchr(text, ' ', room + 1);
            length = space ? (size_t)(space - text) : strcspn(text, " ");
        }
        put_text(out, margin);
        tv_put_raw(out, text, length);
        TV_PUT_LITERAL(out, "\n");
        text += length + strspn(text + length, " ");
    }
}

static void put_assignment(tv_bytes *out, const char *lead, const char *key, const char *value) {
    put_text(out, lead);
    put_text(out, key);
    put_text(out, *value ? " = " : " =");
    put_text(out, value);
    TV_PUT_LITERAL(out, "\n");
}

void tv_put_option_help(tv_bytes *out) {
    const tv_option *option;
    for (size_t i = 0; (option = tv_option_at(i)); i++) {
        put_assignment(out, "  ", option->name, option->default_text);
        put_wrapped(out, "      ", option->help);
    }
    const tv_setting_key *setting;
    for (size_t i = 0; (setting = tv_setting_key_at(i)); i++) {
        put_assignment(out, "  instrument.", setting->key, setting->default_text);
        put_wrapped(out, "      ", setting->help);
    }
}

static void put_sample_entry(tv_bytes *out, const char *key, const char *value, const char *help) {
    put_wrapped(out, "# ", help);
    put_assignment(out, ";", key, value);
}

void tv_put_sample_config(tv_bytes *out) {
    put_wrapped(out, "# ",
                "tickvold's configuration, from tickvold --sample-config. Each key is shown at "
                "its default; remove the ; to change it. Check the file with tickvold --config "
                "FILE --check-config, and apply it with tickvol reload.");
    const tv_option *option;
    for (size_t i = 0; (option = tv_option_at(i)); i++) {
        const size_t length = strcspn(option->name, ".");
        if (i == 0 || strncmp(option->name, tv_option_at(i - 1)->name, length + 1) != 0) {
            TV_PUT_LITERAL(out, "\n[");
            tv_put_raw(out, option->name, length);
            TV_PUT_LITERAL(out, "]\n");
        }
        put_sample_entry(out, option->name + length + 1, option->default_text, option->help);
    }
    TV_PUT_LITERAL(out, "\n[instrument]\n");
    const tv_setting_key *setting;
    for (size_t i = 0; (setting = tv_setting_key_at(i)); i++)
        put_sample_entry(out, setting->key, setting->default_text, setting->help);
    TV_PUT_LITERAL(out, "\n# A section with a glob changes settings for the symbols that match.\n"
                        ";[instrument BTC*]\n"
                        ";clock = calendar\n"
                        "\n# Each portfolio has a section with its name.\n"
                        ";[portfolio book]\n"
                        ";positions = book.csv\n");
}

void tv_put_option_reference(tv_bytes *out) {
    static const char *const scopes[] = {
        [TV_ON_RESTART] = "restart", [TV_ON_RELOAD] = "reload", [TV_BY_SYMBOL] = "reload, by glob"};
    TV_PUT_LITERAL(out, "| key | default | changes on | meaning |\n| --- | --- | --- | --- |\n");
    const tv_option *option;
    for (size_t i = 0; (option = tv_option_at(i)); i++) {
        const char *const pieces[] = {"| `",  option->name,          "` | `", option->default_text,
                                      "` | ", scopes[option->scope], " | "};
        for (size_t j = 0; j < sizeof pieces / sizeof *pieces; j++)
            put_text(out, pieces[j]);
        for (const char *letter = option->help; *letter; letter++) {
            if (strchr("|*$", *letter))
                TV_PUT_LITERAL(out, "\\");
            tv_put_raw(out, letter, 1);
        }
        TV_PUT_LITERAL(out, " |\n");
    }
}
