/* Prints what a named portfolio would gain under a shock, and its value on the latest day.
 *
 *     cc stress.c $(pkg-config --cflags --libs tickvol) -o stress
 *     ./stress book SPY=-10% [CONTROL_ENDPOINT] */
#include <stdio.h>
#include <stdlib.h>
#include <tickvol.h>

static tickvol_status print_stress(tickvol_control *control, const char *name, const char *shock) {
    const char *const options[] = {"portfolio", name, "shock", shock, NULL};
    tickvol_message *reply;
    tickvol_status status = tickvol_control_book(control, NULL, options, 30000, &reply);
    if (status)
        return status;
    printf("profit %.0f\n", tickvol_message_number(reply, "scenario.pnl"));
    status = tickvol_control_portfolio_history(control, name, 30000, &reply);
    if (!status)
        printf("value %.0f\n", tickvol_message_number(reply, "history.-1.value"));
    return status;
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fputs("usage: stress PORTFOLIO SHOCK [CONTROL_ENDPOINT]\n", stderr);
        return EXIT_FAILURE;
    }
    tickvol_control *control;
    tickvol_status status = tickvol_control_open(argv[3], NULL, &control);
    if (!status)
        status = print_stress(control, argv[1], argv[2]);
    if (status)
        fprintf(stderr, "%s\n", tickvol_error());
    tickvol_control_close(control);
    return status ? EXIT_FAILURE : EXIT_SUCCESS;
}
