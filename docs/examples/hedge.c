/* Prints one symbol's beta to another, and the risk of holding it half hedged.
 *
 *     cc hedge.c $(pkg-config --cflags --libs tickvol) -o hedge
 *     ./hedge AAPL SPY [CONTROL_ENDPOINT] */
#include <stdio.h>
#include <stdlib.h>
#include <tickvol.h>

static tickvol_status print_hedge(tickvol_control *control, const char *const symbols[2]) {
    const double values[] = {1000000, -500000};
    double covariance[2][2];
    tickvol_message *reply;
    tickvol_status status =
        tickvol_control_covariance(control, symbols, 2, "1d", 30000, &covariance[0][0], &reply);
    if (status)
        return status;
    printf("beta %.2f\n", covariance[0][1] / covariance[1][1]);
    status = tickvol_control_portfolio(control, symbols, values, 2, "1d", 30000, &reply);
    if (!status)
        printf("value at risk %.0f, %s\n",
               -tickvol_message_number(reply, "risk.0.tails.0.quantile"),
               tickvol_message_text(reply, "state"));
    return status;
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fputs("usage: hedge SYMBOL HEDGE [CONTROL_ENDPOINT]\n", stderr);
        return EXIT_FAILURE;
    }
    tickvol_control *control;
    tickvol_status status = tickvol_control_open(argv[3], NULL, &control);
    if (!status)
        status = print_hedge(control, (const char *[]){argv[1], argv[2]});
    if (status)
        fprintf(stderr, "%s\n", tickvol_error());
    tickvol_control_close(control);
    return status ? EXIT_FAILURE : EXIT_SUCCESS;
}
