/* Corrects a symbol through libtickvol, and prints what it sees: correcting_client FEED CONTROL */
#include "client/lib/tickvol.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PATIENCE_MS = 90000, DAYS = 100, WRONG_DAY = 95 };
#define DAY (86400 * INT64_C(1000000000))

static void check(tickvol_status status) {
    if (status) {
        fprintf(stderr, "%s\n", tickvol_error());
        exit(1);
    }
}

static void print_remark(void *context, const char *symbol, const char *remark) {
    (void)context;
    printf("%s: %s\n", symbol, remark);
}

static void feed_closes(const char *endpoint, tickvol_correction correction, double odd_close) {
    tickvol_feed *feed;
    check(tickvol_feed_open(endpoint, NULL, &feed));
    tickvol_feed_set_timeout(feed, PATIENCE_MS);
    tickvol_feed_on_remark(feed, print_remark, NULL);
    check(tickvol_feed_set_backfill(feed, TICKVOL_BACKFILL_PAST));
    check(tickvol_feed_set_correction(feed, correction));
    for (int day = 0; day < DAYS; day++)
        check(tickvol_feed_bar(feed, "A", day * DAY + 19000 * DAY, day, NAN, NAN, NAN,
                               day == WRONG_DAY ? odd_close : 100 + day % 3, NAN));
    check(tickvol_feed_flush(feed));
    while (tickvol_feed_count(feed, TICKVOL_COUNT_PAST))
        check(tickvol_feed_backfill(feed));
    printf("different %" PRIu64 ", replaced %" PRIu64 "\n",
           tickvol_feed_count(feed, TICKVOL_COUNT_DIFFERENT),
           tickvol_feed_count(feed, TICKVOL_COUNT_REPLACED));
    tickvol_feed_close(feed);
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    feed_closes(argv[1], TICKVOL_COMPARE, 112);
    feed_closes(argv[1], TICKVOL_COMPARE, 103);
    feed_closes(argv[1], TICKVOL_REPLACE, 103);
    tickvol_control *control;
    tickvol_message *reply;
    check(tickvol_control_open(argv[2], NULL, &control));
    check(tickvol_control_rename(control, "A", "B", PATIENCE_MS, &reply));
    check(tickvol_control_rebuild(control, "B", PATIENCE_MS, &reply));
    printf("replayed %g\n", tickvol_message_number(reply, "bars"));
    check(tickvol_control_bars(control, "B", (19000 + WRONG_DAY) * DAY, PATIENCE_MS, &reply));
    printf("close %g\n", tickvol_message_number(reply, "bars.0.price"));
    tickvol_control_close(control);
    return 0;
}
