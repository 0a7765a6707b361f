#include "daemon/config/options.h"

#include "proto/base/array.h"
#include "proto/places.h"

#include <string.h>

#define FIELD(member, type) offsetof(tv_options, member), TV_OPTION_##type
#define YEAR_S (366 * 86400.0)

/* Rows of one section stand together. */
static const tv_option table[] = {
    {"ingest.connect", FIELD(ingest.connect, WORDS), TV_ON_RESTART, "none",
     "Upstream publishers to dial.", .words = "none off"},
    {"ingest.bind", FIELD(ingest.bind, WORDS), TV_ON_RESTART, TV_DEFAULT_INGEST,
     "Where the SUB socket listens for publishers, or off.", .words = "off none"},
    {"ingest.topics", FIELD(ingest.topics, WORDS), TV_ON_RESTART, "all",
     "Prefixes of the topics to subscribe to.", .words = "all"},
    {"ingest.feed", FIELD(ingest.feed, WORDS), TV_ON_RESTART, TV_DEFAULT_FEED,
     "Where the acknowledged feed socket listens, or off.", .words = "off none"},
    {"ingest.mapping", FIELD(ingest.mapping, TEXT), TV_ON_RELOAD, "none",
     "Where a tick's fields lie in publishers' JSON, such as: symbol=s time=T price=p. The feed "
     "socket always takes our own form.",
     .words = "none"},
    {"ingest.time_unit", FIELD(ingest.time_unit, CHOICE), TV_ON_RELOAD, "auto",
     "The unit of Unix times in JSON; auto goes by their size.", .words = "auto s ms us ns"},
    {"ingest.server_key", FIELD(ingest.server_key, TEXT), TV_ON_RESTART, "none",
     "A file with the public key of the publishers in ingest.connect, to dial them with CURVE.",
     .words = "none"},
    {"ingest.queue", FIELD(ingest.queue, COUNT), TV_ON_RESTART, "1000",
     "Messages held for each publisher while the daemon is busy.", .low = 1, .high = 1e8},

    {"publish.bind", FIELD(publish.bind, WORDS), TV_ON_RESTART, TV_DEFAULT_PUBLISH,
     "Where subscribers get estimates, or off.", .words = "off none"},
    {"publish.interval", FIELD(publish.interval_ns, DURATION), TV_ON_RELOAD, "100ms",
     "The least time between one symbol's messages. The newest estimate always goes out; 0 sends "
     "every update.",
     .high = 86400},
    {"publish.heartbeat", FIELD(publish.heartbeat_ns, DURATION), TV_ON_RESTART, "1s",
     "The time between messages on the heartbeat topic, or off.", .low = 0.01, .high = 3600,
     .words = "off 0"},
    {"publish.queue", FIELD(publish.queue, COUNT), TV_ON_RESTART, "auto",
     "Messages held for each subscriber before it loses some; auto is limits.symbols plus 10000, "
     "so that a replay of every symbol fits.",
     .low = 1, .high = 1e9, .words = "auto"},

    {"control.bind", FIELD(control.bind, WORDS), TV_ON_RESTART, "auto",
     "Where commands are taken, or off; auto is a private ipc socket that tickvol finds by itself.",
     .words = "off none"},

    {"http.bind", FIELD(http.bind, TEXT), TV_ON_RESTART, TV_DEFAULT_HTTP,
     "HOST:PORT of the dashboard, its JSON routes, /metrics and /healthz, or off.",
     .words = "off none"},
    {"http.token_file", FIELD(http.token_file, TEXT), TV_ON_RESTART, "none",
     "A file with the token that every request but /healthz must bring. Needed beyond loopback.",
     .words = "none"},
    {"http.hosts", FIELD(http.hosts, WORDS), TV_ON_RELOAD, "none",
     "Further names by which browsers reach the daemon, as through a proxy.", .words = "none"},
    {"http.connections", FIELD(http.connections, COUNT), TV_ON_RESTART, "128",
     "The most connections at once. Half of them may be event streams.", .low = 4, .high = 10000},

    {"store.path", FIELD(store.path, TEXT), TV_ON_RESTART, "auto",
     "The SQLite file; auto is tickvol.db in $STATE_DIRECTORY, else in $XDG_STATE_HOME/tickvol.",
     .words = "auto"},
    {"store.commit_interval", FIELD(store.commit_interval_ns, DURATION), TV_ON_RELOAD, "100ms",
     "The longest that a publisher's tick waits before it is committed. Ticks from the feed "
     "socket do not wait.",
     .high = 60},
    {"store.snapshot_interval", FIELD(store.snapshot_interval_ns, DURATION), TV_ON_RELOAD, "5m",
     "The longest time between snapshots of a symbol that has changed. Under heavy load they come "
     "sooner, to keep restarts short.",
     .low = 0.001, .high = 86400},
    {"store.queue_bytes", FIELD(store.queue_bytes, BYTES), TV_ON_RELOAD, "64M",
     "Memory for journal that waits for the disk. Beyond it, ticks are left to the next snapshot.",
     .low = 4096, .high = 1e12},

    {"history.interval", FIELD(history.interval_ns, DURATION), TV_ON_RELOAD, "1m",
     "The span of tick time that a new point of history stands for; off keeps none.", .low = 0.001,
     .high = YEAR_S, .words = "off"},
    {"history.retention", FIELD(history.retention_ns, DURATION), TV_ON_RELOAD, "forever",
     "How long a point is kept, counted from when it was stored and not from its own time.",
     .low = 1, .high = 100 * YEAR_S, .words = "forever"},
    {"history.points", FIELD(history.points, COUNT), TV_ON_RELOAD, "40000",
     "The most points kept for one symbol. The newest quarter stay as they are, the next eighth go "
     "by the hour, and the rest by the day.",
     .low = 1, .high = 1e7},
    {"history.bars", FIELD(history.bars, COUNT), TV_ON_RELOAD, "120000",
     "The most bars kept for one symbol, from which its past is corrected; off keeps none.",
     .low = 64, .high = 4e6, .words = "off"},

    {"events.files", FIELD(events.files, WORDS), TV_ON_RELOAD, "none", .words = "none",
     .help = "Files of splits, dividends and scheduled news, whose changes are followed. A "
             "relative path starts at this file's folder."},

    {"idle.stale_after", FIELD(idle.stale_after_ns, DURATION), TV_BY_SYMBOL, "auto",
     "A symbol with no tick for this long is stale; auto learns it from the feed's pace.",
     .low = 0.01, .high = YEAR_S, .words = "auto"},
    {"idle.expire_after", FIELD(idle.expire_after_ns, DURATION), TV_BY_SYMBOL, "never",
     "A symbol with no tick for this long, while the daemon runs, is removed with its history.",
     .low = 0.01, .high = 10 * YEAR_S, .words = "never off 0"},

    {"alert.measure", FIELD(alert.measure, CHOICE), TV_BY_SYMBOL, "vol",
     "What vol_above and vol_below watch: vol, of this moment, or the steadier vol_1d, of the next "
     "trading day.",
     .words = "vol vol_1d"},
    {"alert.vol_above", FIELD(alert.vol_above, NUMBER), TV_BY_SYMBOL, "off",
     "An alert is raised when that goes above this; 0.4 and 40% both mean 40% a year.", .low = 1e-9,
     .high = 1e15, .words = "off", .hundred_percent = 1},
    {"alert.vol_below", FIELD(alert.vol_below, NUMBER), TV_BY_SYMBOL, "off",
     "An alert is raised when it goes below this.", .low = 1e-9, .high = 1e15, .words = "off",
     .hundred_percent = 1},
    {"alert.percentile_above", FIELD(alert.percentile_above, NUMBER), TV_BY_SYMBOL, "off",
     "An alert is raised when percentile, which runs from 0 to 100, goes above this.", .low = 1e-9,
     .high = 99.999, .words = "off", .hundred_percent = 100},
    {"alert.hysteresis", FIELD(alert.hysteresis, NUMBER), TV_BY_SYMBOL, "0.1",
     "Such an alert is cleared once its value is back past its threshold by this share of it.",
     .high = 0.9, .hundred_percent = 1},
    {"alert.for", FIELD(alert.for_ns, DURATION), TV_BY_SYMBOL, "0",
     "How long, in tick time, a value must stay past its threshold, or back from it, before the "
     "alert is raised or cleared.",
     .high = YEAR_S},
    {"alert.jumps", FIELD(alert.jumps, SWITCH), TV_BY_SYMBOL, "yes",
     .help = "Whether a jump in price raises an alert."},
    {"alert.stale", FIELD(alert.stale, SWITCH), TV_BY_SYMBOL, "yes",
     .help = "Whether going stale, by idle.stale_after, while the market is open raises an alert."},
    {"alert.webhook", FIELD(alert.webhook, TEXT), TV_BY_SYMBOL, "none",
     "A URL that gets each alert that is not historic as a JSON POST, as Slack and Mattermost "
     "take them.",
     .words = "none off"},
    {"alert.webhook_interval", FIELD(alert.webhook_interval_ns, DURATION), TV_BY_SYMBOL, "1s",
     "The least time between posts to that URL. Alerts that pile up go as a digest. With 0, each "
     "alert is posted singly and at once.",
     .high = 3600},

    {"metrics.symbols", FIELD(metrics.symbols, WORDS), TV_ON_RELOAD, "none",
     "Globs of the symbols that have gauges of their own in /metrics.", .words = "none off"},
    {"metrics.max_symbols", FIELD(metrics.max_symbols, COUNT), TV_ON_RELOAD, "1000",
     "The most symbols that have such gauges. Each makes up to 14 series.", .low = 1,
     .high = 100000},

    {"portfolio.positions", FIELD(portfolio.positions, TEXT), TV_BY_SYMBOL, "",
     .help =
         "In a section [portfolio NAME]: a file of symbols, each with its value or quantity. Its "
         "risk is published on portfolio.NAME|. A relative path starts at this file's folder."},
    {"portfolio.var_above", FIELD(portfolio.var_above, NUMBER), TV_BY_SYMBOL, "off",
     "An alert is raised when the portfolio's value at risk, in money, at its first horizon and "
     "highest level, goes above this.",
     .low = 1e-9, .high = 1e30, .words = "off"},
    {"portfolio.currency", FIELD(portfolio.currency, TEXT), TV_BY_SYMBOL, "none",
     "The currency that the portfolio is counted in, such as USD.", .words = "none"},
    {"portfolio.rate", FIELD(portfolio.rate, TEXT), TV_BY_SYMBOL, "none",
     "Symbols of exchange rates that are not spelled as usual, such as EUR=euro, JPY=1/yen.",
     .words = "none"},
    {"portfolio.shock", FIELD(portfolio.shock, TEXT), TV_BY_SYMBOL, "none",
     "Moves whose profit each message gives, such as SPY=-10%, CL=20%.", .words = "none"},
    {"portfolio.replay", FIELD(portfolio.replay, TEXT), TV_BY_SYMBOL, "none",
     "In place of a shock, a past period, such as 2008-09-12..2008-10-10.", .words = "none"},
    {"portfolio.add", FIELD(portfolio.add, TEXT), TV_BY_SYMBOL, "none",
     "A file of trades whose effect each message gives.", .words = "none"},
    {"portfolio.benchmark", FIELD(portfolio.benchmark, TEXT), TV_BY_SYMBOL, "none",
     "A symbol against which each message gives beta and the hedge.", .words = "none"},
    {"portfolio.vol_response", FIELD(portfolio.vol_response, TEXT), TV_BY_SYMBOL, "none",
     "The percent by which implied volatility rises when the underlying falls by 1%; none is 1.",
     .words = "none"},
    {"portfolio.interval", FIELD(portfolio.interval_ns, DURATION), TV_BY_SYMBOL, "1s",
     "How often a portfolio's file and symbols are checked for a change.", .low = 0.01,
     .high = 86400},

    {"limits.message_bytes", FIELD(limits.message_bytes, BYTES), TV_ON_RESTART, "4M",
     "The largest message of ticks.", .low = 1024, .high = 1 << 30},
    {"limits.batch", FIELD(limits.batch, COUNT), TV_ON_RELOAD, "100000",
     "The most ticks in one message.", .low = 1, .high = 1e7},
    {"limits.depth", FIELD(limits.depth, COUNT), TV_ON_RELOAD, "32", "The deepest nesting of JSON.",
     .low = 2, .high = 1024},
    {"limits.symbols", FIELD(limits.symbols, COUNT), TV_ON_RELOAD, "100000",
     "The most symbols. Past it new ones are refused; none is ever pushed out.", .low = 1,
     .high = 1e8},
    {"limits.memory", FIELD(limits.memory_bytes, BYTES), TV_ON_RELOAD, "auto",
     "New symbols are refused once three quarters of this is in use; auto is the machine's memory, "
     "or the cgroup's cap.",
     .low = 1 << 20, .high = 1e15, .words = "auto"},
    {"limits.allow", FIELD(limits.allow, WORDS), TV_ON_RELOAD, "all",
     "Globs, one of which a new symbol must match, so that junk cannot use up limits.symbols.",
     .words = "all"},
    {"limits.particles", FIELD(limits.particles, COUNT), TV_ON_RELOAD, "1048576",
     "The most particles that any section may ask for.", .low = 1, .high = 1e9},

    {"security.secret_key", FIELD(security.secret_key, TEXT), TV_ON_RESTART, "none",
     "The file with the daemon's secret key, from tickvol keygen.", .words = "none"},
    {"security.feed_keys", FIELD(security.keys[TV_ROLE_FEED], WORDS), TV_ON_RESTART, "none",
     "Files of public keys that may send ticks. Turns on CURVE for ingest.bind and ingest.feed.",
     .words = "none"},
    {"security.read_keys", FIELD(security.keys[TV_ROLE_READ], WORDS), TV_ON_RESTART, "none",
     "Files of public keys that may subscribe. Turns on CURVE for publish.bind.", .words = "none"},
    {"security.control_keys", FIELD(security.keys[TV_ROLE_CONTROL], WORDS), TV_ON_RESTART, "none",
     "Files of public keys that may give commands. Turns on CURVE for control.bind, except auto.",
     .words = "none"},
    {"security.insecure", FIELD(security.insecure, SWITCH), TV_ON_RESTART, "no",
     .help = "Allows listening beyond loopback with no allow-list, open to all who can reach it."},

    {"cluster.servers", FIELD(cluster.servers, WORDS), TV_ON_RESTART, "none",
     "NATS servers, such as nats://host:4222. Turns clustering on.", .words = "none off"},
    {"cluster.name", FIELD(cluster.name, TEXT), TV_ON_RESTART, "tickvol",
     .help = "Begins the name of every stream and subject. Daemons with one name are one cluster."},
    {"cluster.partitions", FIELD(cluster.partitions, COUNT), TV_ON_RESTART, "16",
     "How many parts the symbols are shared out in. Fixed when the cluster is first made.",
     .low = 1, .high = TV_PARTITIONS_MAX},
    {"cluster.replicas", FIELD(cluster.replicas, COUNT), TV_ON_RESTART, "3",
     "How many NATS servers keep each stream that this daemon makes.", .low = 1, .high = 5},
    {"cluster.lease", FIELD(cluster.lease_ns, DURATION), TV_ON_RESTART, "5s",
     "How long an owner may be silent before its partitions are taken over.", .low = 1,
     .high = 600},
    {"cluster.credentials", FIELD(cluster.credentials, TEXT), TV_ON_RESTART, "none",
     "A NATS credentials file. A user and password, or a token, go in the servers' addresses.",
     .words = "none"},
    {"cluster.tls_ca", FIELD(cluster.tls_ca, TEXT), TV_ON_RESTART, "none",
     "A PEM file of the authorities that vouch for the servers. Turns on TLS.", .words = "none"},
    {"cluster.tls_certificate", FIELD(cluster.tls_certificate, TEXT), TV_ON_RESTART, "none",
     "A PEM file with this daemon's certificate, for servers that ask for one.", .words = "none"},
    {"cluster.tls_key", FIELD(cluster.tls_key, TEXT), TV_ON_RESTART, "none",
     "The certificate's private key, if it is not in the same file.", .words = "none"},

    {"daemon.workers", FIELD(daemon.workers, COUNT), TV_ON_RESTART, "auto",
     "Filter threads; auto goes by the core count. Results never depend on it.", .low = 1,
     .high = TV_WORKERS_MAX, .words = "auto"},
    {"daemon.log_level", FIELD(daemon.log_level, CHOICE), TV_ON_RELOAD, "info",
     "The least that is logged: error, warning, info or debug.",
     .words = "error warning info debug"},
};

const tv_option *tv_option_at(size_t index) {
    return index < TV_COUNT(table) ? &table[index] : NULL;
}

const tv_option *tv_option_find(const char *name) {
    for (size_t i = 0; i < TV_COUNT(table); i++)
        if (strcmp(table[i].name, name) == 0)
            return &table[i];
    return NULL;
}
