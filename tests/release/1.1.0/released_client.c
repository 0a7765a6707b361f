/* A program written against release 1.1.0's header, which uses all that it added to 1.0.0's and
 * prints what it sees: released_client FEED PUBLISH CONTROL */
#include "tests/release/1.1.0/tickvol.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PATIENCE_MS = 90000, DAYS = 200 };
#define DAY (86400 * INT64_C(1000000000))
#define MUST(call) ((call) == TICKVOL_OK ? (void)0 : fail(#call))

static void fail(const char *call) {
    fprintf(stderr, "%s: %s\n", call, tickvol_error());
    exit(1);
}

static void feed_bars(const char *endpoint, tickvol_backfill_mode mode, int from, int to) {
    tickvol_feed *feed;
    MUST(tickvol_feed_open(endpoint, NULL, &feed));
    tickvol_feed_set_timeout(feed, PATIENCE_MS);
    MUST(tickvol_feed_set_backfill(feed, mode));
    for (int day = from; day < to; day++) {
        const int64_t time_ns = (19000 + day) * DAY;
        const double close = 100 + day * day % 7 * 0.5;
        MUST(tickvol_feed_bar(feed, "A", time_ns, day, close - 0.25, close + 1, close - 1, close,
                              1000));
        MUST(tickvol_feed_bar(feed, "B", time_ns, day, NAN, NAN, NAN, close + day % 2, NAN));
    }
    MUST(tickvol_feed_flush(feed));
    printf("mode %d put by %" PRIu64, mode, tickvol_feed_count(feed, TICKVOL_COUNT_PAST));
    while (tickvol_feed_count(feed, TICKVOL_COUNT_PAST))
        MUST(tickvol_feed_backfill(feed));
    for (tickvol_count which = 0; which <= TICKVOL_COUNT_MISSED; which++)
        printf("%s %" PRIu64, which ? "" : " counts", tickvol_feed_count(feed, which));
    printf("\n");
    tickvol_feed_close(feed);
}

static void await_risk(const char *endpoint, tickvol_kind kind, const char *name) {
    tickvol_subscriber *subscriber;
    tickvol_message *message;
    MUST(tickvol_subscriber_open(endpoint, NULL, &subscriber));
    MUST(tickvol_subscriber_add(subscriber, kind, name));
    do
        MUST(tickvol_subscriber_next(subscriber, PATIENCE_MS, &message));
    while (!(tickvol_message_number(message, "risk.0.tails.0.quantile") < 0));
    printf("kind %d name %s horizon %s p %g\n", tickvol_message_kind(message),
           tickvol_message_symbol(message), tickvol_message_text(message, "risk.0.horizon"),
           tickvol_message_number(message, "risk.0.tails.0.p"));
    tickvol_subscriber_close(subscriber);
}

static void relate(const char *endpoint) {
    const char *const symbols[] = {"A", "B", "NONE"};
    const double values[] = {1000, -500, 1};
    double matrix[4];
    tickvol_control *control;
    tickvol_message *reply;
    MUST(tickvol_control_open(endpoint, NULL, &control));
    MUST(tickvol_control_covariance(control, symbols, 2, "10d", PATIENCE_MS, matrix, &reply));
    printf("symmetric %d positive %d as the reply %d\n", matrix[1] == matrix[2], matrix[1] > 0,
           matrix[3] == tickvol_message_number(reply, "covariance.1.1"));
    MUST(tickvol_control_portfolio(control, symbols, values, 2, NULL, PATIENCE_MS, &reply));
    printf("portfolio %s loses %d\n", tickvol_message_text(reply, "state"),
           tickvol_message_number(reply, "risk.0.tails.0.shortfall") < 0);
    printf("unknown symbol %d\n",
           tickvol_control_portfolio(control, symbols, values, 3, NULL, PATIENCE_MS, &reply));
    tickvol_control_close(control);
}

int main(int count, char **words) {
    if (count != 4)
        return 2;
    feed_bars(words[1], TICKVOL_BACKFILL_NONE, 50, 100);
    feed_bars(words[1], TICKVOL_BACKFILL_NONE, 130, DAYS);
    feed_bars(words[1], TICKVOL_BACKFILL_PAST, 0, DAYS);
    feed_bars(words[1], TICKVOL_BACKFILL_HOLES, 0, DAYS);
    await_risk(words[2], TICKVOL_RISK, "A");
    await_risk(words[2], TICKVOL_PORTFOLIO, "book");
    relate(words[3]);
    return 0;
}
