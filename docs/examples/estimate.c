/* Prints the volatility and the value at risk at each update of a series, with no daemon. It reads
 * lines of "Unix seconds,price", and takes the settings of `tickvol filter --set`.
 *
 *     cc estimate.c $(pkg-config --cflags --libs tickvol-estimator) -o estimate
 *     ./estimate SYMBOL [KEY=VALUE]... < prices.csv */
#include <stdio.h>
#include <stdlib.h>
#include <tickvol_estimator.h>

#define TIME_MAX_S 9e9 /* later times do not fit in nanoseconds */

static int read_tick(const char *line, int64_t *time_ns, double *price) {
    char *comma, *end;
    const double time_s = strtod(line, &comma);
    if (comma == line || *comma != ',' || !(time_s > -TIME_MAX_S && time_s < TIME_MAX_S))
        return 0;
    *time_ns = (int64_t)(time_s * 1e9);
    *price = strtod(comma + 1, &end);
    return end != comma + 1;
}

static void print_update(tickvol_estimator *estimator) {
    tickvol_estimator_answer *estimate, *risk;
    if (tickvol_estimator_estimate(estimator, &estimate) ||
        tickvol_estimator_risk(estimator, &risk))
        return;
    printf("%.6f,%s,%.17g,%.17g\n", tickvol_estimator_answer_number(estimate, "time"),
           tickvol_estimator_answer_text(estimate, "state"),
           tickvol_estimator_answer_number(estimate, "vol"),
           tickvol_estimator_answer_number(risk, "risk.0.tails.0.quantile"));
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fputs("usage: estimate SYMBOL [KEY=VALUE]... < prices.csv\n", stderr);
        return EXIT_FAILURE;
    }
    tickvol_estimator *estimator;
    if (tickvol_estimator_create(argv[1], (const char *const *)argv + 2, (size_t)argc - 2, NULL,
                                 &estimator)) {
        fprintf(stderr, "%s\n", tickvol_estimator_error());
        return EXIT_FAILURE;
    }
    puts("time,state,vol,quantile");
    char line[1024];
    for (long number = 1; fgets(line, sizeof line, stdin); number++) {
        int64_t time_ns;
        double price;
        if (!read_tick(line, &time_ns, &price))
            fprintf(stderr, "skipped line %ld: it is not Unix seconds,price\n", number);
        else if (tickvol_estimator_push_price(estimator, time_ns, TICKVOL_ESTIMATOR_NO_SEQ, price))
            fprintf(stderr, "skipped line %ld: %s\n", number, tickvol_estimator_error());
        else if (tickvol_estimator_updated(estimator))
            print_update(estimator);
    }
    const char *warning = tickvol_estimator_warning(estimator);
    if (warning)
        fprintf(stderr, "%s\n", warning);
    tickvol_estimator_destroy(estimator);
    return EXIT_SUCCESS;
}
