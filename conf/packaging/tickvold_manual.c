/* Prints tickvold(8), from the table of options that the daemon parses. Run by the build. */
#include "client/cli/frame/roff.h"
#include "daemon/config/arguments.h"
#include "daemon/config/options.h"

#include <stdio.h>

static void print_usage(void) {
    puts(".SH NAME\ntickvold \\- live volatility estimates from market ticks\n"
         ".SH SYNOPSIS\n.B tickvold\n.RB [ \\-\\-config\n.IR FILE ]\n"
         ".RB [ \\-\\-set\n.IR SECTION.KEY=VALUE ]...\n.RB [ \\-\\-check\\-config ]\n"
         ".SH DESCRIPTION\n"
         "Takes ticks over ZeroMQ, keeps a particle filter for each instrument, and publishes\n"
         "volatility estimates.\nIts state is kept in SQLite, so that after a restart it goes on\n"
         "as if nothing had happened.\nIt stays in the foreground and logs to standard error.\n"
         ".SH OPTIONS");
    cli_flag_position at = {0};
    for (const cli_flag *flag; (flag = cli_next_flag(tv_daemon_syntax.groups, &at));)
        cli_roff_entry(tv_daemon_flag_label(flag).text, flag->help, NULL);
}

static void print_configuration(void) {
    puts(".SH CONFIGURATION\nSECTION.KEY is written as KEY = VALUE under [SECTION].");
    const tv_option *option;
    for (size_t i = 0; (option = tv_option_at(i)); i++)
        cli_roff_entry(option->name, option->help, option->default_text);
    puts(".SH INSTRUMENT SETTINGS\nThese go under [instrument] for all symbols, or under a\n"
         "section such as [instrument BTC*] for those that match.");
    cli_roff_settings();
}

int main(void) {
    cli_roff_title("TICKVOLD 8", "System Administration");
    print_usage();
    print_configuration();
    puts(".SH SIGNALS");
    cli_roff_entry("SIGHUP", "Reloads the configuration. An invalid one changes nothing.", NULL);
    cli_roff_entry("SIGTERM, SIGINT", "Saves the state, and exits.", NULL);
    puts(".SH FILES");
    cli_roff_entry("/etc/tickvol/tickvold.conf", "The configuration of tickvold.service.", NULL);
    cli_roff_entry("/var/lib/tickvol/tickvol.db", "Its store.", NULL);
    cli_roff_entry("/run/tickvol/control.sock", "Its control socket.", NULL);
    puts(".SH SEE ALSO\n.BR tickvol (1)");
    return fflush(stdout) != 0 || ferror(stdout);
}
