/* What a user says of an exchange. The input's first line is a URL, its second a list of symbols,
 * and the rest a description, then a NUL and a message for it. */
#include "client/reader/exchange/description.h"
#include "client/reader/exchange/stream.h"
#include "client/reader/exchange/subscription.h"
#include "client/websocket/address.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

static void try_url(const char *url) {
    tv_address address;
    if (!tv_address_parse(url, &address, NULL))
        return;
    assert(address.host[0] && address.path[0] == '/' && !strpbrk(address.path, " \r\n"));
    tv_exchange_at(address.host, address.path);
}

static void try_subscription(const tv_exchange_spec *exchange, const char *symbols) {
    tv_bytes out = {0};
    if (exchange->trades &&
        tv_subscription_make(exchange->trades, symbols, exchange->symbols_per_message, &out, NULL))
        assert(out.size && out.data[out.size - 1] == 0);
    tv_bytes_free(&out);
}

static void try_message(const tv_exchange_spec *exchange, const char *text, size_t size) {
    tv_recogniser *recogniser = tv_recogniser_create(exchange, NULL);
    assert(recogniser); /* the description has been checked */
    tv_json_index index;
    const tv_node *root = tv_json_index_text(&index, text, size, TV_DEFAULT_MAX_DEPTH, NULL);
    const tv_recognition seen = root ? tv_recognise(recogniser, root) : (tv_recognition){0};
    tv_tick_list list = {0};
    if (seen.kind == TV_MESSAGE_TICKS &&
        tv_message_decode(&(tv_message){.payload = text, .payload_size = size},
                          &(tv_decode_options){.mapping = seen.mapping}, 0, &list, NULL))
        tv_order_oldest_first(&list);
    tv_signs_of(recogniser, root);
    tv_tick_list_free(&list);
    tv_json_index_free(&index);
    tv_recogniser_destroy(recogniser);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size), *rest = text;
    assert(text);
    const size_t used = strlen(text) + (strlen(text) < size);
    try_url(strsep(&rest, "\n"));
    const char *symbols = strsep(&rest, "\n");
    tv_description *description = rest ? tv_description_parse(rest, "input", NULL) : NULL;
    if (description) {
        try_subscription(tv_description_exchange(description), symbols);
        try_message(tv_description_exchange(description), (const char *)data + used, size - used);
    }
    tv_description_close(description);
    free(text);
    return 0;
}
