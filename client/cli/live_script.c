#include "client/cli/live_script.h"

#include "client/cli/frame/report.h"
#include "client/reader/exchange/subscription.h"
#include "proto/message.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)TV_LOGIN_KEYS_MAX <= (int)TV_SECRETS_MAX, "every key is kept out of remarks");

static bool add(cli_script *script, const char *template, const char *symbols, tv_error *error) {
    const tv_exchange_spec *exchange = script->exchange;
    return tv_subscription_make(template, symbols, exchange ? exchange->symbols_per_message : 0,
                                &script->subscriptions, error) &&
           ((exchange && exchange->refuses_singly) ||
            tv_subscription_make(template, symbols, 1, &script->singly, error));
}

/* A template has one message on each line. */
static bool subscribe_by_template(cli_script *script, const cli_live_options *options,
                                  tv_error *error) {
    const tv_exchange_spec *exchange = script->exchange;
    const char *template = options->quotes ? exchange->quotes : exchange->trades;
    if (!template)
        return !(options->symbols || options->quotes) ||
               TV_FAIL(error, TV_ERR_INVALID, "--exchange: the file has no %s line",
                       options->quotes ? "subscribe_quotes" : "subscribe");
    char *lines = strdup(template), *rest = lines;
    bool made = lines || TV_FAIL_MEMORY(error);
    for (char *line; made && (line = strsep(&rest, "\n"));)
        made = add(script, line, options->symbols, error);
    free(lines);
    return made;
}

static bool subscribe(cli_script *script, const cli_live_options *options, tv_error *error) {
    const tv_exchange_spec *exchange = script->exchange;
    if (options->quotes && (options->subscriptions.count || !exchange))
        return TV_FAIL(error, TV_ERR_INVALID,
                       "--quotes chooses a known exchange's subscription, in place of --subscribe");
    bool uses_symbols = false;
    for (size_t i = 0; i < options->subscriptions.count; i++) {
        const char *template = options->subscriptions.items[i];
        uses_symbols |= tv_template_needs_symbols(template);
        if (!add(script, template, options->symbols, error))
            return false;
    }
    if (options->subscriptions.count)
        return uses_symbols || !options->symbols ||
               TV_FAIL(error, TV_ERR_INVALID, "--subscribe has no {symbol} for --symbols to fill");
    if (!exchange)
        return !options->symbols ||
               TV_FAIL(error, TV_ERR_INVALID,
                       "--symbols: this URL is no known exchange's; name one with --exchange, or "
                       "give the message with --subscribe");
    if (exchange->key && !options->symbols && !options->quotes) /* the URL may name the streams */
        return true;
    return subscribe_by_template(script, options, error);
}

static bool log_in(cli_script *script, const cli_live_options *options, tv_websocket_options *link,
                   tv_error *error) {
    if (!script->exchange || !script->exchange->login)
        return true;
    if (!tv_login_make(&script->login, script->exchange->login, error)) {
        if (error->code != TV_ERR_NOT_FOUND)
            return false;
        /* The user's own messages may hold a login. */
        if (!options->subscriptions.count)
            return TV_FAIL(error, TV_ERR_INVALID, "%s", error->message);
        cli_remark("sending only --subscribe, since %s", error->message);
        return true;
    }
    if (script->login.key_count && !link->address.secure && !tv_address_is_loopback(&link->address))
        return TV_FAIL(error, TV_ERR_INVALID, "ws:// would send the key unencrypted: use wss://");
    link->script.login = (const char *)script->login.message.data;
    for (size_t i = 0; i < script->login.key_count; i++)
        link->script.secrets[i] = script->login.keys[i];
    return true;
}

static unsigned judge(const void *recogniser, tv_span message) {
    static const unsigned replies[TV_SIGN_COUNT] = {[TV_SIGN_ERROR] = TV_REPLY_ERROR,
                                                    [TV_SIGN_GREETING] = TV_REPLY_GREETING,
                                                    [TV_SIGN_LOGGED_IN] = TV_REPLY_LOGGED_IN,
                                                    [TV_SIGN_DENIED] = TV_REPLY_DENIED,
                                                    [TV_SIGN_SUBSCRIBED] = TV_REPLY_SUBSCRIBED};
    tv_error ignored;
    tv_json_index index;
    const tv_node *root =
        tv_json_index_text(&index, message.at, message.size, TV_DEFAULT_MAX_DEPTH, &ignored);
    const unsigned signs = root ? tv_signs_of(recogniser, root) : 0;
    tv_json_index_free(&index);
    unsigned reply = 0;
    for (tv_sign sign = 0; sign < TV_SIGN_COUNT; sign++)
        reply |= signs >> sign & 1 ? replies[sign] : 0;
    return reply;
}

bool cli_script_make(cli_script *script, const tv_exchange_spec *exchange,
                     const cli_live_options *options, tv_websocket_options *link, tv_error *error) {
    script->exchange = exchange;
    if (!subscribe(script, options, error) ||
        !(script->recogniser = tv_recogniser_create(exchange, error)))
        return false;
    link->script = (tv_script){
        .subscriptions = {(const char *)script->subscriptions.data, script->subscriptions.size},
        .singly = {(const char *)script->singly.data, script->singly.size},
        .greets = exchange && exchange->signs[TV_SIGN_GREETING],
        .acknowledges = exchange && exchange->signs[TV_SIGN_SUBSCRIBED],
        .judge = judge,
        .context = script->recogniser};
    return log_in(script, options, link, error);
}

void cli_script_free(cli_script *script) {
    tv_recogniser_destroy(script->recogniser);
    tv_login_free(&script->login);
    tv_bytes_free(&script->subscriptions);
    tv_bytes_free(&script->singly);
}
