#include "client/cli/live.h"

#include "client/cli/awaited.h"
#include "client/cli/interrupt.h"
#include "client/cli/live_script.h"
#include "client/reader/exchange/description.h"
#include "client/websocket/tunnel.h"
#include "client/websocket/websocket.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SILENCE_S 60.0    /* within which even a thin market's feed has usually said something */
#define SILENCE_MIN_S 1.0 /* or a link would be dropped before it could answer */
enum { NAME_SIZE = 100 };

#define FLAG(name, value, type, member, help)                                                      \
    { name, value, type, offsetof(cli_live_options, member), help, NULL }

const cli_flag cli_live_flags[] = {
    FLAG("symbols", "A,B", CLI_TEXT, symbols,
         "subscribe to their trades, as the exchange names them"),
    FLAG("quotes", NULL, CLI_SWITCH, quotes, "to their best bids and asks instead"),
    FLAG("subscribe", "TEXT", CLI_LIST, subscriptions,
         "a message to send on each connection; may be repeated"),
    FLAG("ping", "TEXT", CLI_TEXT, ping, "a message to send every 15 s"),
    FLAG("silence", "DURATION", CLI_DURATION, silence_s,
         "connect again after so long without a message (default: 60s)"),
    FLAG("ca-file", "FILE", CLI_PATH, ca_file,
         "the authorities to trust, in place of the system's"),
    FLAG("once", NULL, CLI_SWITCH, once, "end when the link does"),
    {0},
};

struct cli_live {
    tv_websocket *websocket;
    tv_description *description;
    cli_script script;
    cli_awaited awaited;
    double silence_s;
    char name[NAME_SIZE];
};

static void remark_on_address(const cli_live *live, const tv_address *address) {
    const tv_exchange_spec *owner = tv_exchange_at(address->host, address->path);
    if (owner && owner->warning.text &&
        (!owner->warning.port || owner->warning.port == address->port))
        cli_warn("%s: %s", live->name, owner->warning.text);
    tv_address secure = *address;
    secure.secure = true;
    const char *unused = tv_proxy_variable(address) ? NULL : tv_proxy_variable(&secure);
    if (unused)
        cli_remark("%s: connecting directly, since $%s is for wss://; for ws://, set $http_proxy",
                   live->name, unused);
}

static bool connect_to(cli_live *live, const char *url, const cli_live_options *options,
                       const char *named, tv_error *error) {
    tv_websocket_options link = {.ca_file = options->ca_file,
                                 .silence_s =
                                     options->silence_s > 0 ? options->silence_s : SILENCE_S,
                                 .once = options->once};
    if (link.silence_s < SILENCE_MIN_S)
        return TV_FAIL(error, TV_ERR_INVALID, "--silence is at least %.0f s", SILENCE_MIN_S);
    if (!tv_address_parse(url, &link.address, error))
        return false;
    if (named && !(live->description = tv_description_open(named, error)))
        return TV_FAIL(error, error->code, "--exchange: %s", error->message);
    const tv_exchange_spec *exchange = named ? tv_description_exchange(live->description)
                                             : tv_exchange_at(link.address.host, link.address.path);
    if (!cli_script_make(&live->script, exchange, options, &link, error))
        return false;
    remark_on_address(live, &link.address);
    if (!link.script.subscriptions.size && !strpbrk(link.address.path, "@?"))
        cli_remark("%s: sending no subscription; if nothing comes, give --symbols or --subscribe",
                   live->name);
    live->silence_s = link.silence_s;
    link.ping = options->ping || !exchange ? options->ping : exchange->ping;
    live->websocket = tv_websocket_open(&link, error);
    return live->websocket != NULL;
}

static bool any_given(const cli_live_options *options) {
    return options->subscriptions.count || options->symbols || options->ping || options->ca_file ||
           options->silence_s > 0 || options->quotes || options->once;
}

int cli_live_open(const char *operand, const cli_live_options *options,
                  const tv_reader_options *reader, cli_live **live) {
    *live = NULL;
    if (!tv_is_websocket_url(operand))
        return any_given(options) ? cli_misuse("the websocket options are for a wss:// or ws:// "
                                               "URL; to pick a symbol from a file, give --symbol")
                                  : CLI_SUCCESS;
    cli_live *self = calloc(1, sizeof *self);
    if (!self)
        return cli_fail("out of memory");
    snprintf(self->name, sizeof self->name, "%.*s", (int)strcspn(operand, "?"), operand);
    tv_error error;
    /* With --symbol, the reader passes over the ticks of the others. */
    const bool awaits = !options->symbols || reader->symbol ||
                        cli_awaited_open(&self->awaited, options->symbols) ||
                        TV_FAIL_MEMORY(&error);
    if (!awaits || !connect_to(self, operand, options, reader->exchange, &error)) {
        cli_live_close(self);
        return error.code == TV_ERR_INVALID ? cli_misuse("%s", error.message)
                                            : cli_fail("%s", error.message);
    }
    cli_catch_interrupts();
    *live = self;
    return CLI_SUCCESS;
}

void cli_live_close(cli_live *live) {
    if (!live)
        return;
    tv_websocket_close(live->websocket);
    cli_script_free(&live->script);
    cli_awaited_close(&live->awaited);
    tv_description_close(live->description);
    free(live);
}

const char *cli_live_name(const cli_live *live) {
    return live->name;
}

int cli_live_fd(const cli_live *live) {
    return tv_websocket_fd(live->websocket);
}

void cli_live_note_tick(cli_live *live, const char *symbol) {
    cli_awaited_note_tick(&live->awaited, symbol);
}

void cli_live_attend(cli_live *live) {
    for (char notice[TV_NOTICE_SIZE]; tv_websocket_notice(live->websocket, notice);)
        cli_remark("%s: %s", live->name, notice);
    /* A reader that was held up has yet to see the ticks that wait for it. */
    if (cli_awaited_is_due(&live->awaited) &&
        poll(&(struct pollfd){.fd = cli_live_fd(live), .events = POLLIN}, 1, 0) == 0)
        cli_awaited_name_silent(&live->awaited, live->name);
    cli_awaited_expect(&live->awaited, tv_websocket_rounds(live->websocket), live->silence_s);
    if (cli_interrupted())
        tv_websocket_stop(live->websocket);
}

bool cli_live_finish(cli_live *live) {
    tv_error error;
    const bool well = tv_websocket_outcome(live->websocket, &error);
    cli_live_attend(live);
    cli_awaited_sum_up(&live->awaited, live->name);
    if (!well)
        cli_fail("%s: %s", live->name, error.message);
    return well;
}
