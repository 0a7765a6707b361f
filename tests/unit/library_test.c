/* libtickvol with no daemon: bad arguments, and what a wait leaves behind. */
#include "client/lib/tickvol.h"
#include "tests/unit/check.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

/* An abstract socket that nobody has bound. */
static const char *nowhere(void) {
    static char endpoint[64];
    snprintf(endpoint, sizeof endpoint, "ipc://@tickvol-absent-%d", (int)getpid());
    return endpoint;
}

static void assert_fails(tickvol_status status, tickvol_status expected, const char *words) {
    assert_int_equal(status, expected);
    if (!strstr(tickvol_error(), words))
        fail_msg("\"%s\" does not say \"%s\"", tickvol_error(), words);
}

static void a_bad_endpoint_gives_no_handle(void **state) {
    (void)state;
    tickvol_feed *feed;
    tickvol_subscriber *subscriber;
    tickvol_control *control;
    assert_fails(tickvol_feed_open("5571", NULL, &feed), TICKVOL_INVALID, "looks like tcp://");
    assert_fails(tickvol_subscriber_open("", NULL, &subscriber), TICKVOL_INVALID, "cannot connect");
    assert_fails(tickvol_control_open("x://y", NULL, &control), TICKVOL_INVALID, "x://y");
    assert_true(!feed && !subscriber && !control);
}

static void a_full_window_holds_the_sender_back_and_drops_nothing(void **state) {
    (void)state;
    tickvol_feed *feed;
    assert_int_equal(tickvol_feed_open(nowhere(), NULL, &feed), TICKVOL_OK);
    tickvol_feed_set_timeout(feed, 20);
    assert_fails(tickvol_feed_price(feed, "a|b", 0, 0, 1), TICKVOL_INVALID, "contains |");
    assert_fails(tickvol_feed_price(feed, NULL, 0, 0, 1), TICKVOL_INVALID, "empty");
    for (int i = 0; i < TICKVOL_FEED_WINDOW; i++)
        assert_int_equal(tickvol_feed_price(feed, "A", TICKVOL_NOW, TICKVOL_NEXT_SEQ, 1), 0);
    assert_int_equal(tickvol_feed_send(feed), TICKVOL_OK);
    assert_fails(tickvol_feed_quote(feed, "A", 0, 0, 1, 2), TICKVOL_TIMEOUT, "no daemon answers");
    assert_fails(tickvol_feed_flush(feed), TICKVOL_TIMEOUT, nowhere());
    assert_int_equal(tickvol_feed_count(feed, TICKVOL_COUNT_PENDING), TICKVOL_FEED_WINDOW);
    assert_false(tickvol_feed_is_connected(feed));
    tickvol_feed_close(feed);
}

static void waits_end_when_they_are_told_to(void **state) {
    (void)state;
    tickvol_subscriber *subscriber;
    tickvol_control *control;
    tickvol_message *message;
    assert_int_equal(tickvol_subscriber_open(nowhere(), NULL, &subscriber), TICKVOL_OK);
    assert_int_equal(tickvol_subscriber_add(subscriber, TICKVOL_REPLY, NULL), TICKVOL_INVALID);
    assert_int_equal(tickvol_subscriber_add(subscriber, TICKVOL_ALERT, "A"), TICKVOL_OK);
    assert_int_equal(tickvol_subscriber_next(subscriber, 0, &message), TICKVOL_TIMEOUT);
    assert_int_equal(tickvol_control_open(nowhere(), NULL, &control), TICKVOL_OK);
    assert_int_equal(tickvol_control_request(control, "{}", 120, &message), TICKVOL_UNREACHABLE);
    assert_null(message);
    tickvol_subscriber_close(subscriber);
    tickvol_control_close(control);
}

/* The pause lets the message arrive before the subscriber has waited at all. */
static void a_subscriber_that_has_a_message_is_connected(void **state) {
    (void)state;
    enum { PATIENCE_MS = 90000, PAUSE_US = 200000 };
    char endpoint[64], subscription[64];
    snprintf(endpoint, sizeof endpoint, "ipc://@tickvol-publisher-%d", (int)getpid());
    void *context = zmq_ctx_new(), *publisher = zmq_socket(context, ZMQ_XPUB);
    assert_int_equal(zmq_bind(publisher, endpoint), 0);
    tickvol_subscriber *subscriber;
    tickvol_message *message;
    assert_int_equal(tickvol_subscriber_open(endpoint, NULL, &subscriber), TICKVOL_OK);
    assert_int_equal(tickvol_subscriber_add(subscriber, TICKVOL_ESTIMATE, "A"), TICKVOL_OK);
    const int size = zmq_recv(publisher, subscription, sizeof subscription, 0);
    assert_in_range(size, 2, sizeof subscription);
    assert_int_equal(zmq_send(publisher, subscription + 1, (size_t)size - 1, ZMQ_SNDMORE),
                     size - 1);
    assert_int_equal(zmq_send(publisher, "{}", 2, 0), 2);
    usleep(PAUSE_US);
    assert_int_equal(tickvol_subscriber_next(subscriber, PATIENCE_MS, &message), TICKVOL_OK);
    assert_true(tickvol_subscriber_is_connected(subscriber));
    tickvol_subscriber_close(subscriber);
    zmq_close(publisher);
    zmq_ctx_term(context);
}

static void keys_are_checked(void **state) {
    (void)state;
    char public_key[41], secret_key[41];
    tickvol_keys *keys;
    assert_int_equal(zmq_curve_keypair(public_key, secret_key), 0);
    assert_fails(tickvol_keys_parse(public_key, "short", &keys), TICKVOL_INVALID, "40 characters");
    assert_fails(tickvol_keys_load(__FILE__, __FILE__, &keys), TICKVOL_INVALID, "holds no key");
    assert_int_equal(tickvol_keys_parse(public_key, secret_key, &keys), TICKVOL_OK);
    tickvol_keys_free(keys);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_endpoint_gives_no_handle),
        cmocka_unit_test(a_full_window_holds_the_sender_back_and_drops_nothing),
        cmocka_unit_test(waits_end_when_they_are_told_to),
        cmocka_unit_test(a_subscriber_that_has_a_message_is_connected),
        cmocka_unit_test(keys_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
